// Distribution functions, all for the upper tail. They keep no state, so any
// thread may call them.
#pragma once

#include <algorithm>
#include <cmath>

#include "types.h"

namespace jointtail {

inline double normal_survival(double x) {
  return 0.5 * std::erfc(x * 0.70710678118654752440);
}
inline double normal_density(double x) {
  return 0.39894228040143267794 * std::exp(-x * x / 2);
}
// expm1() and log1p() to 14 digits, at about half their cost.
inline double quick_expm1(double x) {
  if (!(std::abs(x) < 0.02)) return std::exp(x) - 1;
  const double x2 = x * x;
  return x + x2 * (1.0 / 2 + x * (1.0 / 6) +
                   x2 * (1.0 / 24 + x * (1.0 / 120) +
                         x2 * (1.0 / 720 + x * (1.0 / 5040))));
}
inline double quick_log1p(double x) {
  if (!(std::abs(x) < 0.02)) return std::log(1 + x);
  const double s = x / (2 + x);
  const double s2 = s * s;
  return s * (2 + s2 * (2.0 / 3 + s2 * (2.0 / 5 + s2 * (2.0 / 7))));
}
// log(1 + exp(x)).
inline double softplus(double x) {
  return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x)));
}

// A gamma variable of mean 1 at the normal score z, by Wilson and Hilferty's
// cube, which is close for shapes above 1.
inline double gamma_ratio(double z, double shape) {
  const double root =
      std::max(1 - 1 / (9 * shape) + z / (3 * std::sqrt(shape)), 0.0);
  return root * root * root;
}

// The level exceeded with probability p: to nine digits, and in full.
double quick_normal_quantile(double p);
double normal_quantile(double p);

double student_survival(double x, double df);
double student_quantile(double p, double df);

}  // namespace jointtail
