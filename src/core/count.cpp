#include "count.h"

#include <algorithm>
#include <array>

namespace jointtail {

// A row enters at one k and never leaves, so one pass and a running sum give
// the whole path.
std::vector<int> count_path(const Sample& sample, const Vector& x, Index k_max,
                            Event event, Rule rule) {
  // Moves k * x off a whole number that rounding may have just missed, as in
  // 100 * 0.29. The row then enters at floor(depth * slope) + 1.
  const double guard = rule == Rule::kFloor ? 1 - 1e-13 : 1 + 1e-13;
  const double round_up = rule == Rule::kFloor ? 0.5 : 0;
  const auto never = static_cast<double>(k_max);
  constexpr Index kTile = 512;
  std::array<double, kTile> entry{};
  std::vector<int> counts(k_max + 2, 0);
  for (Index first = 0; first < sample.rows; first += kTile) {
    const Index size = std::min(kTile, sample.rows - first);
    std::fill_n(entry.begin(), size, event == Event::kEither ? never : 0.0);
    for (Index j = 0; j < sample.dim; ++j) {
      const double slope = x[j] > 0 ? guard / x[j] : kInf;
      const double* depths = sample.depths + j * sample.rows + first;
#pragma omp simd
      for (Index i = 0; i < size; ++i) {
        const double whole = static_cast<int>(depths[i] + round_up);
        const double k = (round_up > 0 ? whole : depths[i]) * slope;
        const double before = entry[i];
        const double sooner = k < before ? k : before;
        const double later = k < before ? before : k;
        entry[i] = event == Event::kEither ? sooner : later;
      }
    }
    for (Index i = 0; i < size; ++i) {
      ++counts[static_cast<Index>(std::min(entry[i], never)) + 1];
    }
  }
  counts.pop_back();
  for (Index k = 1; k <= k_max; ++k) counts[k] += counts[k - 1];
  return counts;
}

}  // namespace jointtail
