// The types and constants that the whole core shares.
#pragma once

#include <cstddef>
#include <limits>
#include <vector>

namespace jointtail {

using Index = std::ptrdiff_t;
using Vector = std::vector<double>;

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
constexpr double kInf = std::numeric_limits<double>::infinity();
constexpr double kPi = 3.14159265358979323846;

template <typename Container>
Index length(const Container& x) {
  return static_cast<Index>(x.size());
}

inline double real(Index count) { return static_cast<double>(count); }

inline double square(double x) { return x * x; }

// Rises smoothly from 0 at `from` to 1 at `to`, which may be the smaller.
inline double ramp(double x, double from, double to) {
  const double t = (x - from) / (to - from);
  return t > 0 ? (t < 1 ? t * t * (3 - 2 * t) : 1) : 0;
}

}  // namespace jointtail
