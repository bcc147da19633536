// The one routine that counts exceedances.
#pragma once

#include "sample.h"

namespace jointtail {

enum class Event { kEither, kBoth };

// When a depth counts as within the top k * x of its column.
enum class Rule {
  kFloor,  // depth <= floor(k * x), as in Fougeres et al. (2)
  kStrict  // depth < k * x, as in Di Bernardino et al. (16)
};

// Number of rows within the top k * x[j] of at least one column (kEither) or
// of every column (kBoth), for k = 0, ..., k_max. Each x[j] is >= 0.
std::vector<int> count_path(const Sample& sample, const Vector& x, Index k_max,
                            Event event, Rule rule);

// The same count for the top `limits[j]` of each column.
inline double count_within(const Sample& sample, const Vector& limits,
                           Event event, Rule rule) {
  return count_path(sample, limits, 1, event, rule)[1];
}

// The rows, in their order, that pass at least `at_least` of the levels. A
// column whose level is NaN takes no part.
std::vector<Index> rows_beyond(const Sample& sample, const Vector& levels,
                               Index at_least);

}  // namespace jointtail
