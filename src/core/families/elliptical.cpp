#include "elliptical.h"

#include <algorithm>
#include <cmath>

#include "../numerics/quadrature.h"
#include "../numerics/special.h"

namespace jointtail {
namespace {

// A correlation s as the odds w = sqrt((1 + s) / (1 - s)).
double as_odds(double correlation) {
  return std::sqrt((1 + correlation) / (1 - correlation));
}

// Plackett's identity: the derivative of the orthant probability in
// asin(correlation) is a function of the quadratic form alone. In the variable
// r = w / (1 + w), that form is rational.
template <typename Generator>
double orthant_gain(double h, double k, double from_odds, double to_odds,
                    Precision precision, const Generator& generator) {
  const double apart = square(h - k) / 4;
  const double together = square(h + k) / 4;
  const auto slope = [&](double r) {
    const double near = r * r + 1e-300;
    const double far = square(1 - r);
    return generator((near + far) * (apart * near + together * far) /
                     (near * far)) /
           (near + far);
  };
  const double from = from_odds / (1 + from_odds);
  const double to = to_odds / (1 + to_odds);
  return (precision == Precision::kQuick ? integrate_quickly(slope, from, to)
                                         : integrate(slope, from, to)) /
         kPi;
}

std::array<double, 2> normal_pair(double rho, Random& random) {
  const double z = random.normal();
  return {z, rho * z + std::sqrt(1 - rho * rho) * random.normal()};
}

}  // namespace

double gaussian_joint(const Copula& c, double u, double v) {
  const auto score = c.precision == Precision::kQuick ? quick_normal_quantile
                                                      : normal_quantile;
  const double h = score(u);
  const double k = score(v);
  const double odds = as_odds(c.theta[0]);
  const auto generator = [](double q) { return std::exp(-q / 2); };
  if (odds >= 1)
    return u * v + orthant_gain(h, k, 1, odds, c.precision, generator);
  // From a correlation of -1, so that nothing cancels. The integrand starts
  // where it has reached exp(-30) of its last value.
  const double start =
      1 / std::sqrt(1 / square(odds) + (240 + square(h - k)) / square(h + k));
  return std::max(0.0, u + v - 1) +
         orthant_gain(h, k, start, odds, c.precision, generator);
}

double gaussian_conditional_quantile(const Copula& c, double u, double w) {
  const double rho = c.theta[0];
  return normal_survival(rho * quick_normal_quantile(u) +
                         std::sqrt(1 - rho * rho) * quick_normal_quantile(w));
}

void gaussian_draw(const Copula& c, Random& random, Index dim, double* out) {
  const std::array<double, 2> z = normal_pair(c.theta[0], random);
  for (Index j = 0; j < dim; ++j) out[j] = normal_survival(z[j]);
}

double gaussian_eta(const Parameters& theta) { return (1 + theta[0]) / 2; }

double student_joint(const Copula& c, double u, double v) {
  const double df = c.theta[1];
  const double h = student_quantile(u, df);
  const double k = student_quantile(v, df);
  // The quadratic form would overflow, and the limit is exact long before.
  if (std::max(h, k) > 1e100) return student_tail(c, u, v);
  const auto gain = [&](const auto& generator) {
    return std::max(0.0, u + v - 1) +
           orthant_gain(h, k, 0, as_odds(c.theta[0]), c.precision, generator);
  };
  if (df == 2) return gain([](double q) { return 2 / (2 + q); });
  if (df == 4) return gain([](double q) { return square(4 / (4 + q)); });
  if (df == 8)
    return gain([](double q) { return square(square(8 / (8 + q))); });
  return gain([=](double q) { return std::pow(1 + q / df, -df / 2); });
}

double student_tail(const Copula& c, double a, double b) {
  const double rho = c.theta[0];
  const double df = c.theta[1];
  const double scale = std::sqrt((df + 1) / (1 - rho * rho));
  const double ratio = std::pow(a / b, 1 / df);
  return a * student_survival((ratio - rho) * scale, df + 1) +
         b * student_survival((1 / ratio - rho) * scale, df + 1);
}

double student_conditional_quantile(const Copula& c, double u, double w) {
  const double rho = c.theta[0];
  const double df = c.theta[1];
  const double x = student_quantile(u, df);
  const double spread = std::sqrt((df + x * x) * (1 - rho * rho) / (df + 1));
  return student_survival(rho * x + spread * student_quantile(w, df + 1), df);
}

void student_draw(const Copula& c, Random& random, Index dim, double* out) {
  const double df = c.theta[1];
  const std::array<double, 2> z = normal_pair(c.theta[0], random);
  const double scale =
      std::sqrt(df / 2) * std::exp(-random.log_gamma(df / 2) / 2);
  for (Index j = 0; j < dim; ++j) out[j] = student_survival(z[j] * scale, df);
}

}  // namespace jointtail
