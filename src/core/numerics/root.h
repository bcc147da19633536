// The one search for the root of a rising function.
#pragma once

#include <algorithm>
#include <cmath>

#include "types.h"

namespace jointtail {

struct Tangent {
  double value;
  double slope;
};

// A Newton step this short ends the search, and leaves about its square.
struct Tolerance {
  double absolute;
  double relative;
};

// Newton's method from `x`, which bisects whenever a step would leave the
// finite bracket from `low` to `high`.
template <typename Function>
double solve_rising(const Function& f, double low, double high, double x,
                    Tolerance tolerance) {
  constexpr int kSteps = 200;
  for (int i = 0; i < kSteps; ++i) {
    const Tangent at = f(x);
    if (at.value == 0) break;
    (at.value < 0 ? low : high) = x;
    const double next = x - at.value / at.slope;
    const double small = tolerance.absolute + tolerance.relative * std::abs(x);
    if (std::abs(next - x) <= small) return std::min(std::max(next, low), high);
    x = next > low && next < high ? next : (low + high) / 2;
    if (high - low <= small * 1e-3) break;
  }
  return x;
}

}  // namespace jointtail
