#include "contour.h"

#include <algorithm>
#include <cmath>

namespace jointtail {

Vector tightened(const Vector& angles, const Vector& levels) {
  const Index count = length(angles);
  Vector table(count * count);
  const auto sines = [&](Index i, Index j) -> double& {
    return table[i * count + j];
  };
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j < count; ++j)
      sines(i, j) = std::sin(angles[j] - angles[i]);
  }
  Vector result = levels;
  for (Index i = 0; i < count; ++i) {
    for (Index a = 0; a < count; ++a) {
      for (Index b = 0; b < count && sines(a, i) > 0; ++b) {
        if (sines(i, b) <= 0 || sines(a, b) < 1e-6) continue;
        result[i] = std::min(
            result[i],
            (levels[a] * sines(i, b) + levels[b] * sines(a, i)) / sines(a, b));
      }
    }
  }
  return result;
}

}  // namespace jointtail
