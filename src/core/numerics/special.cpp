#include "special.h"

#include <array>

#include "root.h"

namespace jointtail {
namespace {

template <std::size_t kSize>
double polynomial(const std::array<double, kSize>& highest_first, double x) {
  double value = 0;
  for (const double coefficient : highest_first)
    value = value * x + coefficient;
  return value;
}

// The continued fraction of the incomplete beta function, by its convergents.
// It is quick for x below (a + 1) / (a + b + 2).
double beta_fraction(double x, double a, double b) {
  double top_before = 0;
  double top = 1;
  double bottom_before = 1;
  double bottom = 1;
  double value = 1;
  for (int step = 0; step < 300; ++step) {
    const double m = step;
    const double odd =
        -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1));
    const double even =
        (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2));
    top_before = top + odd * top_before;
    bottom_before = bottom + odd * bottom_before;
    top = top_before + even * top;
    bottom = bottom_before + even * bottom;
    const double before = value;
    value = top / bottom;
    if (std::abs(value - before) < 1e-15 * value) break;
  }
  return value;
}

// 1 / B(df / 2, 1 / 2), from a table for the small whole numbers of inner
// loops.
double student_constant(double df) {
  const auto exact = [](double nu) {
    return std::tgamma((nu + 1) / 2) / (std::tgamma(nu / 2) * std::sqrt(kPi));
  };
  static const Vector table = [&] {
    Vector values;
    for (int nu = 1; nu <= 10; ++nu) values.push_back(exact(nu));
    return values;
  }();
  return df <= 10 && df == std::floor(df) ? table[static_cast<Index>(df) - 1]
                                          : exact(df);
}

// P(T > x) for x >= 0, and x times the density there.
Tangent student_tail(double x, double df, double constant) {
  // An odd df has a finite sum, which cancels only far out.
  if ((df == 3 || df == 5 || df == 9) && x * x < 2 * df) {
    const double near = df / (df + x * x);
    const double sine_cosine = x * near / std::sqrt(df);
    double term = 1;
    double series = 0;
    double power = 1;
    for (int i = 1; 2 * i < df; ++i) {
      series += term * power;
      term *= 2.0 * i / (2 * i + 1);
      power *= near;
    }
    return {(std::atan2(std::sqrt(df), x) - sine_cosine * series) / kPi,
            constant * sine_cosine * power};
  }
  if (df == 8 && x < 1e30) {
    return {student_survival(x, df), constant *
                                         square(square(df / (df + x * x))) * x /
                                         std::sqrt(df + x * x)};
  }
  const double log_near =
      x < 1e100 ? -std::log1p(x * x / df) : std::log(df) - 2 * std::log(x);
  const double far = x < 1e100 ? x * x / (df + x * x) : 1;
  const double mass = constant * std::exp(df / 2 * log_near) * std::sqrt(far);
  if (1 - far < (df + 2) / (df + 5)) {
    return {mass * beta_fraction(1 - far, df / 2, 0.5) / df, mass};
  }
  return {0.5 - mass * beta_fraction(far, 0.5, df / 2), mass};
}

}  // namespace

// Acklam's rational approximation.
double quick_normal_quantile(double p) {
  constexpr double kTail = 0.02425;
  if (p <= 0) return kInf;
  if (p > 1 - kTail) return -quick_normal_quantile(1 - p);
  if (p < kTail) {
    const double q = std::sqrt(-2 * std::log(p));
    return -polynomial<6>({-7.784894002430293e-03, -3.223964580411365e-01,
                           -2.400758277161838, -2.549732539343734,
                           4.374664141464968, 2.938163982698783},
                          q) /
           polynomial<5>({7.784695709041462e-03, 3.224671290700398e-01,
                          2.445134137142996, 3.754408661907416, 1},
                         q);
  }
  const double q = 0.5 - p;
  return q *
         polynomial<6>(
             {-39.69683028665376, 220.9460984245205, -275.9285104469687,
              138.3577518672690, -30.66479806614716, 2.506628277459239},
             q * q) /
         polynomial<6>(
             {-54.47609879822406, 161.5858368580409, -155.6989798598866,
              66.80131188771972, -13.28068155288572, 1},
             q * q);
}

double normal_quantile(double p) {
  if (p > 0.5) return -normal_quantile(1 - p);
  const double x = quick_normal_quantile(p);
  return p > 1e-300 ? x + (normal_survival(x) - p) / normal_density(x) : x;
}

double student_survival(double x, double df) {
  if (x < 0) return 1 - student_survival(-x, df);
  if (df == 2 || df == 4 || df == 8) {
    // One minus the sine of the angle whose tangent is x / sqrt(df).
    const double radius = std::sqrt(df + x * x);
    const double rest = df / (radius * (radius + x));
    if (df == 8)
      return square(rest * rest) * polynomial<4>({-5, 35, -84, 70}, rest) / 32;
    return df == 2 ? rest / 2 : rest * rest * (3 - rest) / 4;
  }
  return student_tail(x, df, student_constant(df)).value;
}

double student_quantile(double p, double df) {
  if (p > 0.5) return -student_quantile(1 - p, df);
  if (p <= 0) return kInf;
  if (df == 2) return (1 - 2 * p) / std::sqrt(2 * p * (1 - p));
  if (df == 4 && p < 0.49) {
    const double root = 2 * std::sqrt(p * (1 - p));
    return 2 * std::sqrt(std::cos(std::acos(root) / 3) / root - 1);
  }
  if (p == 0.5) return 0;
  // The search is for log x, below the level that the limiting power law gives.
  const double constant = student_constant(df);
  const double log_p = std::log(p);
  const double most = std::log(df) / 2 + (std::log(constant / df) - log_p) / df;
  if (most > 700) return kInf;
  const double z = quick_normal_quantile(p);
  const double guess =
      std::sqrt(df * std::expm1(z * z * (df - 0.4) / square(df - 0.45)));
  const auto gap = [&](double log_x) {
    const Tangent tail = student_tail(std::exp(log_x), df, constant);
    return Tangent{log_p - std::log(tail.value), tail.slope / tail.value};
  };
  return std::exp(solve_rising(gap, -40, most + 1,
                               std::min(most, std::log(guess)), {1e-6, 0}));
}

}  // namespace jointtail
