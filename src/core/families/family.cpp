// To add a family, write its formulas here and give it a row in families().
#include "family.h"

#include <algorithm>
#include <cmath>

#include "../numerics/root.h"
#include "../numerics/special.h"
#include "elliptical.h"

namespace jointtail {
namespace {

using Starts = std::vector<Parameters>;

// ---- Constructions from a tail copula, arranged so that nothing cancels.

double extreme_value(const Copula& c, double u, double v) {
  const double r = c.tail(-quick_log1p(-u), -quick_log1p(-v));
  return u * v + (1 - u) * (1 - v) * quick_expm1(r);
}

// An extreme value copula seen from its other corner.
template <Family::Surface kTail>
double inverted(const Copula& c, double u, double v) {
  return u * v * std::exp(kTail(c, -std::log(u), -std::log(v)));
}

// Archimax with generator 1 / (1 + t).
double archimax(const Copula& c, double u, double v) {
  const double a = u / (1 - u);
  const double b = v / (1 - v);
  const double r = c.tail(a, b);
  return (u * v * (2 + a + b) + r / (1 + a + b - r)) / (1 + a + b);
}

// ---- Logistic

double logistic(double a, double b, double theta) {
  const double low = std::min(a, b);
  const double high = std::max(a, b);
  if (low <= 0) return 0;
  return low - high * quick_expm1(theta *
                                  quick_log1p(std::pow(low / high, 1 / theta)));
}
double logistic_tail(const Copula& c, double a, double b) {
  return logistic(a, b, c.theta[0]);
}
double asymmetric_logistic_tail(const Copula& c, double a, double b) {
  return logistic(c.theta[1] * a, c.theta[0] * b, 1 / c.theta[2]);
}
double logistic_stdf(const Copula& c, const Vector& x) {
  const double high = *std::max_element(x.begin(), x.end());
  double sum = 0;
  for (const double value : x) sum += std::pow(value / high, 1 / c.theta[0]);
  return high > 0 ? high * std::pow(sum, c.theta[0]) : 0;
}
// Unit exponentials that share a positive stable frailty (Kanter, 1975).
void logistic_exponentials(double theta, Random& random, Index dim,
                           double* out) {
  const double angle = kPi * random.uniform();
  const double frailty =
      std::pow(std::sin(theta * angle), theta) / std::sin(angle) *
      std::pow(std::sin((1 - theta) * angle) / random.exponential(), 1 - theta);
  for (Index j = 0; j < dim; ++j) {
    out[j] = std::pow(random.exponential(), theta) / frailty;
  }
}
void logistic_draw(const Copula& c, Random& random, Index dim, double* out) {
  logistic_exponentials(c.theta[0], random, dim, out);
  for (Index j = 0; j < dim; ++j) out[j] = -std::expm1(-out[j]);
}
void inverted_logistic_draw(const Copula& c, Random& random, Index dim,
                            double* out) {
  logistic_exponentials(c.theta[0], random, dim, out);
  for (Index j = 0; j < dim; ++j) out[j] = std::exp(-out[j]);
}
// Each variable takes the more extreme of a shared shock and one of its own.
double with_own_shock(double shared, double weight, Random& random) {
  return -std::expm1(
      -std::min(shared / weight, random.exponential() / (1 - weight)));
}
void asymmetric_logistic_draw(const Copula& c, Random& random, Index dim,
                              double* out) {
  logistic_exponentials(1 / c.theta[2], random, dim, out);
  out[0] = with_own_shock(out[0], c.theta[1], random);
  out[1] = with_own_shock(out[1], c.theta[0], random);
}

// For unit exponentials (A, B) with the asymmetric logistic's survival
// function, the b at which -log P(B > b | A = a) is `hazard`. The unknown is
// y = log(L / s), where s = beta a and L is the logistic norm of (s, alpha b).
double logistic_partner(double a, double hazard, const Parameters& theta) {
  const double alpha = theta[0];
  const double beta = theta[1];
  const double gamma = theta[2];
  const double shared = beta * a;
  if (!(shared > 0 && alpha > 0 && hazard > 0)) return hazard;
  const auto partner = [=](double y) {
    return shared * std::exp(y + std::log(-quick_expm1(-gamma * y)) / gamma);
  };
  const auto gap = [=](double y) {
    const double growth = shared * quick_expm1(y);
    Tangent sum{growth + (gamma - 1) * y, growth + shared + gamma - 1};
    if (beta < 1) {
      const double lost = beta * quick_expm1((1 - gamma) * y);
      sum = {growth - quick_log1p(lost),
             growth + shared + (gamma - 1) * (lost + beta) / (1 + lost)};
    }
    if (alpha < 1) {
      const double own = (1 / alpha - 1) * partner(y);
      sum = {sum.value + own, sum.slope - own / quick_expm1(-gamma * y)};
    }
    return Tangent{sum.value - hazard, sum.slope};
  };
  const double most = quick_log1p(hazard / shared);
  double start = std::min(most, hazard / (shared + beta * (gamma - 1)));
  if (alpha < 1) {
    start = std::min(
        start,
        std::pow(hazard * alpha / ((1 - alpha) * shared), gamma) / gamma);
  }
  return partner(solve_rising(gap, 0, most, start, {0, 1e-6})) / alpha;
}
// The logistic is the asymmetric one with both weights at 1.
Parameters as_asymmetric(const Copula& c) {
  return c.family->region.dim == 1 ? Parameters{1, 1, 1 / c.theta[0]} : c.theta;
}
double logistic_quantile(const Copula& c, double u, double w) {
  return -quick_expm1(
      -logistic_partner(-quick_log1p(-u), -quick_log1p(-w), as_asymmetric(c)));
}
double inverted_logistic_quantile(const Copula& c, double u, double w) {
  return std::exp(
      -logistic_partner(-std::log(u), -std::log(w), as_asymmetric(c)));
}

Starts logistic_start(double chi) { return {{std::log2(2 - chi)}}; }
Starts asymmetric_logistic_start(double chi) {
  const double low = std::clamp(1.2 * chi, 0.05, 0.95);
  const double gamma = std::clamp(1 / std::log2(2 - chi), 1.1, 10.0);
  return {
      {0.95, 0.95, gamma}, {low, 0.95, 2.5}, {0.95, low, 2.5}, {low, low, 5}};
}

// ---- Other extreme value families

double marshall_olkin_tail(const Copula& c, double a, double b) {
  return c.theta[0] * std::min(a, b);
}
void marshall_olkin_draw(const Copula& c, Random& random, Index dim,
                         double* out) {
  const double shared = random.exponential();
  for (Index j = 0; j < dim; ++j)
    out[j] = with_own_shock(shared, c.theta[0], random);
}
Starts marshall_olkin_start(double chi) { return {{chi}}; }

double husler_reiss_tail(const Copula& c, double a, double b) {
  const double shift = c.theta[0] * std::log(a / b) / 2;
  return a * normal_survival(1 / c.theta[0] + shift) +
         b * normal_survival(1 / c.theta[0] - shift);
}
Starts husler_reiss_start(double chi) {
  return {{1 / std::abs(normal_quantile(chi / 2))}};
}

double mixed_tail(const Copula& c, double a, double b) {
  return c.theta[0] * a * (b / (a + b));
}
Starts mixed_start(double chi) { return {{2 * chi}}; }

double asymmetric_mixed_tail(const Copula& c, double a, double b) {
  const double t = b / (a + b);
  return a * t * (c.theta[0] + c.theta[1] * (1 + t));
}
Starts asymmetric_mixed_start(double chi) {
  return {{std::clamp(2 * chi, 0.05, 0.95), 0}};
}

// ---- Archimedean and near relatives

double clayton_joint(const Copula& c, double u, double v) {
  const double theta = c.theta[0];
  const double product =
      std::expm1(theta * std::log1p(-u)) * std::expm1(theta * std::log1p(-v));
  return u * v + (1 - u) * (1 - v) * std::expm1(-std::log1p(-product) / theta);
}
// The survival Clayton copula with offset 1, and its tail copula with offset 0.
double clayton_sum(double u, double v, double theta, double offset) {
  const double low = std::min(u, v);
  const double rest = std::pow(low / std::max(u, v), theta) -
                      offset * std::pow(offset * low, theta);
  return low * std::exp(-quick_log1p(rest) / theta);
}
double survival_clayton_joint(const Copula& c, double u, double v) {
  return clayton_sum(u, v, c.theta[0], 1);
}
double survival_clayton_tail(const Copula& c, double a, double b) {
  return clayton_sum(a, b, c.theta[0], 0);
}
// The logarithm of the survival Clayton quantile, from those of u and w.
double clayton_partner(double log_u, double log_w, double theta) {
  const double z =
      std::log(std::expm1(-log_w * theta / (1 + theta))) - theta * log_u;
  return -softplus(z) / theta;
}
double survival_clayton_quantile(const Copula& c, double u, double w) {
  return std::exp(clayton_partner(std::log(u), std::log(w), c.theta[0]));
}
double clayton_quantile(const Copula& c, double u, double w) {
  return -std::expm1(
      clayton_partner(std::log1p(-u), std::log1p(-w), c.theta[0]));
}
void survival_clayton_draw(const Copula& c, Random& random, Index dim,
                           double* out) {
  const double frailty = random.log_gamma(1 / c.theta[0]);
  for (Index j = 0; j < dim; ++j) {
    const double z = std::log(random.exponential()) - frailty;
    out[j] = std::exp(-softplus(z) / c.theta[0]);
  }
}
void clayton_draw(const Copula& c, Random& random, Index dim, double* out) {
  survival_clayton_draw(c, random, dim, out);
  for (Index j = 0; j < dim; ++j) out[j] = 1 - out[j];
}
double frank_joint(const Copula& c, double u, double v) {
  const double theta = c.theta[0];
  if (theta == 0) return u * v;
  return -std::log1p(std::expm1(-theta * u) * std::expm1(-theta * v) /
                     std::expm1(-theta)) /
         theta;
}
double frank_quantile(const Copula& c, double u, double w) {
  const double theta = c.theta[0];
  if (theta == 0) return w;
  return -std::log1p(w * std::expm1(-theta) /
                     (w + (1 - w) * std::exp(-theta * u))) /
         theta;
}
double fgm_joint(const Copula& c, double u, double v) {
  return u * v * (1 + c.theta[0] - c.theta[0] * (u + v - u * v));
}
double amh_joint(const Copula& c, double u, double v) {
  const double theta = c.theta[0];
  return u * v * (1 + theta - theta * (u + v)) / (1 - theta * u * v);
}
double benth_kettler_joint(const Copula& c, double u, double v) {
  const double weight = 8 * c.theta[0] * std::min(1.0, (1 - u) / u);
  return u * v * (1 + weight - weight * v);
}
double benth_kettler_eta(const Parameters& theta) {
  return theta[0] > -0.125 ? 0.5 : 1.0 / 3;
}
// At theta = -1 the leading term of both vanishes.
double product_eta(const Parameters& theta) {
  return theta[0] > -1 ? 0.5 : 1.0 / 3;
}

}  // namespace

const std::vector<Family>& families() {
  static const Region unit = box({0}, {1});
  static const Region logistic_range = box({0.01}, {1});
  static const Region clayton_range = box({0.001}, {50});
  static const Region asymmetric_range = box({0, 0, 1}, {1, 1, 50});
  static const Region polytope{
      2, {{{-1, 0}, 0}, {{1, 1}, 1}, {{1, 2}, 1}, {{-1, -3}, 0}}};
  // clang-format off
  static const std::vector<Family> table{
    {"independence", {}, {0, {}},
     [](const Copula&, double u, double v) { return u * v; }},
    {"logistic", {"theta"}, logistic_range, extreme_value, logistic_tail,
     nullptr, logistic_draw, logistic_start, logistic_stdf, logistic_quantile},
    {"asymmetric_logistic", {"alpha", "beta", "gamma"}, asymmetric_range,
     extreme_value, asymmetric_logistic_tail,
     nullptr, asymmetric_logistic_draw, asymmetric_logistic_start, nullptr,
     logistic_quantile},
    {"marshall_olkin", {"theta"}, unit, extreme_value, marshall_olkin_tail,
     nullptr, marshall_olkin_draw, marshall_olkin_start},
    {"husler_reiss", {"theta"}, box({0.2}, {100}), extreme_value,
     husler_reiss_tail, nullptr, nullptr, husler_reiss_start},
    {"mixed", {"theta"}, unit, extreme_value, mixed_tail,
     nullptr, nullptr, mixed_start},
    {"asymmetric_mixed", {"alpha", "beta"}, polytope, extreme_value,
     asymmetric_mixed_tail, nullptr, nullptr, asymmetric_mixed_start},
    {"archimax_logistic", {"theta"}, logistic_range, archimax, logistic_tail},
    {"archimax_mixed", {"theta"}, unit, archimax, mixed_tail},
    {"student", {"rho", "df"}, box({-0.999, 0.5}, {0.999, 100}),
     student_joint, student_tail, nullptr, student_draw, nullptr, nullptr,
     student_conditional_quantile},
    {"survival_clayton", {"theta"}, clayton_range, survival_clayton_joint,
     survival_clayton_tail, nullptr, survival_clayton_draw, nullptr, nullptr,
     survival_clayton_quantile},
    {"gaussian", {"rho"}, box({-0.9999}, {0.9999}), gaussian_joint, nullptr,
     gaussian_eta, gaussian_draw, nullptr, nullptr,
     gaussian_conditional_quantile},
    {"inverted_logistic", {"theta"}, logistic_range, inverted<logistic_tail>,
     nullptr, [](const Parameters& p) { return std::exp2(-p[0]); },
     inverted_logistic_draw, nullptr, nullptr, inverted_logistic_quantile},
    {"inverted_asymmetric_logistic", {"alpha", "beta", "gamma"},
     asymmetric_range, inverted<asymmetric_logistic_tail>, nullptr,
     [](const Parameters& p) { return 1 / (2 - logistic(p[0], p[1], 1 / p[2])); },
     nullptr, nullptr, nullptr, inverted_logistic_quantile},
    {"clayton", {"theta"}, clayton_range, clayton_joint, nullptr,
     nullptr, clayton_draw, nullptr, nullptr, clayton_quantile},
    {"frank", {"theta"}, box({-20}, {20}), frank_joint, nullptr, nullptr,
     nullptr, nullptr, nullptr, frank_quantile},
    {"fgm", {"theta"}, box({-1}, {1}), fgm_joint, nullptr, product_eta},
    {"amh", {"theta"}, box({-1}, {1}), amh_joint, nullptr, product_eta},
    {"benth_kettler", {"theta"}, box({-0.125}, {0.125}), benth_kettler_joint,
     nullptr, benth_kettler_eta},
  };
  // clang-format on
  return table;
}

}  // namespace jointtail
