#include "count.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace jointtail {
namespace {

// Updates the k at which each row enters with one more column. The event and
// the rule are fixed at compile time, or the loop would not be vectorised.
template <Event kEvent, Rule kRule>
void merge_column(const double* depths, Index size, double x, double* entry) {
  // Moves k * x off a whole number that rounding may have just missed, as in
  // 100 * 0.29. The row then enters at floor(depth * slope) + 1.
  constexpr double kGuard = kRule == Rule::kFloor ? 1 - 1e-13 : 1 + 1e-13;
  const double slope = x > 0 ? kGuard / x : kInf;
#pragma omp simd
  for (Index i = 0; i < size; ++i) {
    double depth = depths[i];
    if constexpr (kRule == Rule::kFloor) {
      const double raised = depth + 0.5;  // a mid-rank is whole, or a half
      depth = static_cast<int>(raised);
    }
    const double k = depth * slope;
    const double before = entry[i];
    entry[i] =
        (kEvent == Event::kEither ? k < before : k > before) ? k : before;
  }
}

template <Event kEvent>
auto merger(Rule rule) {
  return rule == Rule::kFloor ? merge_column<kEvent, Rule::kFloor>
                              : merge_column<kEvent, Rule::kStrict>;
}

}  // namespace

// A row enters at one k and never leaves, so one pass and a running sum give
// the whole path.
std::vector<int> count_path(const Sample& sample, const Vector& x, Index k_max,
                            Event event, Rule rule) {
  const auto merge = event == Event::kEither ? merger<Event::kEither>(rule)
                                             : merger<Event::kBoth>(rule);
  const auto never = static_cast<double>(k_max);
  constexpr Index kTile = 512;
  std::array<double, kTile> entry{};
  std::vector<int> counts(k_max + 2, 0);
  for (Index first = 0; first < sample.rows; first += kTile) {
    const Index size = std::min(kTile, sample.rows - first);
    std::fill_n(entry.begin(), size, event == Event::kEither ? never : 0.0);
    for (Index j = 0; j < sample.dim; ++j) {
      merge(sample.depths + j * sample.rows + first, size, x[j], entry.data());
    }
    for (Index i = 0; i < size; ++i) {
      ++counts[static_cast<Index>(std::min(entry[i], never)) + 1];
    }
  }
  counts.pop_back();
  for (Index k = 1; k <= k_max; ++k) counts[k] += counts[k - 1];
  return counts;
}

std::vector<Index> rows_beyond(const Sample& sample, const Vector& levels,
                               Index at_least) {
  std::vector<Index> columns;
  for (Index j = 0; j < sample.dim; ++j) {
    if (!std::isnan(levels[j])) columns.push_back(j);
  }
  // Each row is taken from the first column that it passes.
  std::vector<Index> rows;
  for (Index first = 0;
       first + at_least <= length(columns) && first < length(columns);
       ++first) {
    const Index count =
        sample.count_above(levels[columns[first]], columns[first]);
    for (Index position = 0; position < count; ++position) {
      const Index row = sample.row_at(position, columns[first]);
      const auto passes = [&](Index j) {
        return sample.value(row, j) > levels[j];
      };
      const auto own = columns.begin() + first;
      if (std::none_of(columns.begin(), own, passes) &&
          std::count_if(own, columns.end(), passes) >= at_least)
        rows.push_back(row);
    }
  }
  std::sort(rows.begin(), rows.end());
  return rows;
}

}  // namespace jointtail
