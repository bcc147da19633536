#include "resample.h"

#include <algorithm>
#include <cmath>

namespace jointtail {
namespace {

// Element `row` is where that row's copies start in the resample; the last
// element is the resample's size.
std::vector<int> draw_offsets(const Sample& sample, Index block,
                              Random& random) {
  // Of n draws from the whole sample, a binomial number land in its head. A
  // head is large, so the normal approximation serves.
  const auto rows = static_cast<double>(sample.rows);
  const double outside = 1 - rows / static_cast<double>(sample.n);
  Index left = std::lround(rows + std::sqrt(rows * outside) * random.normal());
  std::vector<int> offsets(sample.rows + 1, 0);
  while (left > 0) {
    Index row = random.below(sample.rows);
    for (Index i = 0; i < block && left > 0; ++i, --left) {
      ++offsets[row + 1];
      row = row + 1 == sample.rows ? 0 : row + 1;
    }
  }
  for (Index row = 0; row < sample.rows; ++row) {
    offsets[row + 1] += offsets[row];
  }
  return offsets;
}

// Ranks a resample by walking down the original order, so nothing is sorted.
// Copies of an untied value take consecutive ranks, as distinct observations
// would: mid-ranks there would blur every count. Values that were tied in the
// data stay tied.
void fill_column(const Sample& sample, Index j, const std::vector<int>& offsets,
                 double* values, double* depths, int* order) {
  Index filled = 0;
  for (Index begin = 0, end = 0; begin < sample.rows; begin = end) {
    const double value = sample.top(begin, j);
    const Index first = filled;
    for (; end < sample.rows && sample.top(end, j) == value; ++end) {
      const Index row = sample.row_at(end, j);
      for (int copy = offsets[row]; copy < offsets[row + 1]; ++copy) {
        order[filled++] = copy + 1;
        values[copy] = value;
        depths[copy] = static_cast<double>(filled);
      }
    }
    for (Index i = first; end - begin > 1 && i < filled; ++i) {
      depths[order[i] - 1] = 0.5 * static_cast<double>(first + filled + 1);
    }
  }
}

}  // namespace

std::vector<Vector> resample(const Sample& sample, const Plan& plan,
                             const Statistic& statistic) {
  if (plan.replicates == 0) return {statistic(sample, 0)};
  std::vector<Vector> results(plan.replicates);
  parallel_for(plan.replicates, plan.runtime, [&](Index replicate) {
    Random random(plan.seed, replicate);
    const std::vector<int> offsets = draw_offsets(sample, plan.block, random);
    const Index rows = offsets.back();
    Vector values(rows * sample.dim);
    Vector depths(values.size());
    std::vector<int> order(values.size());
    for (Index j = 0; j < sample.dim; ++j) {
      fill_column(sample, j, offsets, &values[j * rows], &depths[j * rows],
                  &order[j * rows]);
    }
    results[replicate] = statistic({sample.n, rows, sample.dim, values.data(),
                                    depths.data(), order.data()},
                                   replicate);
  });
  return results;
}

}  // namespace jointtail
