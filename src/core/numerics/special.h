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
// log(1 + exp(x)).
inline double softplus(double x) {
  return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x)));
}

// The level exceeded with probability p: to nine digits, and in full.
double quick_normal_quantile(double p);
double normal_quantile(double p);

double student_survival(double x, double df);
double student_quantile(double p, double df);

}  // namespace jointtail
