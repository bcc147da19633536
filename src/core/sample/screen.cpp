#include "screen.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>

#include "../numerics/special.h"

namespace jointtail {
namespace {

// The places of some rising `rows` among those that have the columns a and b,
// and last the number of those.
std::vector<Index> places_of(const Sample& sample, std::vector<Index> rows,
                             Index a, Index b) {
  rows.push_back(sample.rows);
  const Index last = sample.rows - 1;
  if (sample.top(last, a) > -kInf && sample.top(last, b) > -kInf) return rows;
  Index present = 0;
  Index row = 0;
  for (Index& place : rows) {
    for (; row < place; ++row) {
      present += static_cast<Index>(sample.value(row, a) > -kInf &&
                                    sample.value(row, b) > -kInf);
    }
    place = present;
  }
  return rows;
}

Drift drift_in(const Sample& sample, const std::vector<Index>& rows, Index a,
               Index b) {
  std::vector<Index> places = places_of(sample, rows, a, b);
  const Index size = places.back();
  places.pop_back();
  return drift_of(places, size);
}

// A random walk crosses its median about 0.6 sqrt(n) times.
bool wanders(const Sample& sample, Index j, Index size) {
  const double median = sample.top(size / 2, j);
  const Index below = sample.count_above(median, j);
  const double most = 1.5 * std::sqrt(real(size));
  if (size < 200 || below < size / 3) return false;
  double crossings = 0;
  bool above = false;
  for (Index row = 0; row < sample.rows && crossings < most; ++row) {
    if (sample.value(row, j) == -kInf) continue;
    crossings += static_cast<double>(above != (sample.value(row, j) > median));
    above = sample.value(row, j) > median;
  }
  return crossings < most;
}

}  // namespace

Drift drift_of(const std::vector<Index>& places, Index size) {
  constexpr Index kStretches = 24;
  constexpr double kBeyondDoubt = 3.6;
  constexpr double kWorthSaying = 1.4;
  std::array<double, kStretches> counts{};
  for (const Index place : places) ++counts[place * kStretches / size];
  Drift drift;
  drift.count = real(length(places));
  if (drift.count < 10) return {};
  const double mean = drift.count / kStretches;
  double product = 0;
  double lever = 0;
  double scatter = 0;
  std::array<double, 3> thirds{0.5, 0.5, 0.5};
  for (Index s = 0; s < kStretches; ++s) {
    const double offset = real(s) - (kStretches - 1) / 2.0;
    product += offset * counts[s];
    lever += offset * offset;
    scatter += square(counts[s] - mean);
    thirds[3 * s / kStretches] += counts[s];
    if (offset > 0) drift.late += counts[s];
  }
  const double explained = product * product / lever;
  const double variance =
      std::max((scatter - explained) / (kStretches - 2), mean);
  const double score = std::sqrt(explained / variance);
  const double ratio = thirds[2] / thirds[0];
  drift.variance = variance * kStretches / 4;
  drift.p_value = 2 * normal_survival(score);
  if (score > kBeyondDoubt && std::max(ratio, 1 / ratio) > kWorthSaying)
    drift.ratio = ratio;
  return drift;
}

// Measured from the middle of the data, the i-th gap between logarithms of the
// largest values, times i, is about exponential with the same mean for all i.
Outlier find_outlier(const Column& column, End end) {
  constexpr Index kSuspects = 8;
  constexpr Index kNeighbours = 40;
  const double side = end == End::kTop ? 1 : -1;
  const Index size = column.size();
  const auto place = [&](Index i) {
    return end == End::kTop ? i : size - 1 - i;
  };
  Vector values;
  std::vector<Index> counts;
  for (Index i = 0; i < size && length(values) < kSuspects + kNeighbours;) {
    const Column::Run run = column.run_at(place(i));
    values.push_back(side * column.top(place(i)));
    i += run.end - run.above;
    counts.push_back(i);
  }
  if (length(values) < 2 * kSuspects) return {};
  const Index middle = std::min((size + counts.back()) / 2, size - 1);
  const double centre =
      std::min(side * column.top(place(middle)),
               2 * values.back() - values[length(values) / 2]);
  const auto gap = [&](Index i) {
    return real(i + 1) *
           std::log((values[i] - centre) / (values[i + 1] - centre));
  };
  for (Index i = kSuspects - 1; i >= 0; --i) {
    double mean = 0;
    for (Index other = i + 1; other + 1 < length(values); ++other)
      mean += gap(other);
    const double neighbours = real(length(values) - i - 2);
    // The chance of so large a gap, allowing for the error of the mean.
    const double log_chance = -neighbours * std::log1p(gap(i) / mean);
    if (log_chance < (i == 0 ? -7.5 : -11) &&
        gap(i) > real(i + 1) * std::log(4)) {
      return {counts[i], side * values[i], side * values[i + 1]};
    }
  }
  return {};
}

std::vector<Column::Run> find_atoms(const Column& column, Index depth) {
  constexpr Index kLeast = 10;
  const auto size_at = [&](Index position) {
    const Column::Run run = column.run_at(position);
    return run.end - run.above;
  };
  std::vector<Column::Run> atoms;
  depth = std::min(depth, column.size() / 4);
  // An atom low among the values that are not zeros is a gauge's resolution.
  const Index varying = column.varying();
  // No atom can lie between two probes.
  for (Index position = 0; position < depth;
       position += std::max(kLeast, position / 8)) {
    const Column::Run run = column.run_at(position);
    const Index size = run.end - run.above;
    if (size < kLeast || 5 * size < run.end || 2 * run.end > varying) continue;
    const Index neighbours =
        std::max(size_at(run.end), run.above > 0 ? size_at(run.above - 1) : 1);
    Index flagged = 0;
    for (Index i = run.above; i < run.end; ++i)
      flagged += static_cast<Index>(column.censored_at(i));
    if (size >= 5 * neighbours && flagged == 0) atoms.push_back(run);
    position = run.end - 1;
  }
  return atoms;
}

Succession find_succession(const Sample& sample, Index j) {
  const Index size = sample.count_above(-kInf, j);
  const Index count =
      sample.count_above(sample.top(std::min<Index>(size / 20, 20000), j), j);
  if (count < 10) return {};
  std::vector<Index> rows(count);
  for (Index i = 0; i < count; ++i) rows[i] = sample.row_at(i, j);
  std::sort(rows.begin(), rows.end());
  double followed = 0;
  for (Index i = 1; i < count; ++i)
    followed += static_cast<double>(rows[i] == rows[i - 1] + 1);
  Succession result{drift_in(sample, rows, j, j), 1, wanders(sample, j, size)};
  const double chance = square(real(count)) / real(size);
  if (followed > std::max(1.5 * chance, chance + 4 * std::sqrt(chance) + 2))
    result.clustering = followed / chance;
  return result;
}

Drift find_joint_drift(const Sample& sample, Index a, Index b) {
  // The rows that have both columns are cut in two.
  const auto present = [&](Index row) {
    return sample.value(row, a) > -kInf && sample.value(row, b) > -kInf;
  };
  const Index size = places_of(sample, {}, a, b).back();
  Index half = 0;
  for (Index seen = 0; seen < size / 2; ++half)
    seen += static_cast<Index>(present(half));
  const auto top_of = [&](Index j) {
    const Index quota = std::min<Index>(size / 20, 20000);
    std::array<Vector, 2> values;
    std::array<std::vector<Index>, 2> rows;
    for (Index i = 0;
         i < sample.rows && std::min(length(rows[0]), length(rows[1])) <= quota;
         ++i) {
      const Index row = sample.row_at(i, j);
      const Index side = row < half ? 0 : 1;
      if (!present(row) || length(rows[side]) > quota) continue;
      rows[side].push_back(row);
      values[side].push_back(sample.top(i, j));
    }
    // Ties at the cut are left out, since their order is that of the rows.
    std::vector<Index> all;
    for (Index side = 0; side < 2; ++side) {
      for (Index i = 0;
           i < length(rows[side]) && values[side][i] > values[side].back(); ++i)
        all.push_back(rows[side][i]);
    }
    std::sort(all.begin(), all.end());
    return all;
  };
  const std::vector<Index> first = top_of(a);
  const std::vector<Index> second = top_of(b);
  std::vector<Index> both;
  std::set_intersection(first.begin(), first.end(), second.begin(),
                        second.end(), std::back_inserter(both));
  return drift_in(sample, both, a, b);
}

bool is_sorted(const Sample& sample) {
  const Index stride = 1 + sample.rows / 1000;
  for (Index j = 0; j < sample.dim; ++j) {
    bool rising = true;
    bool falling = true;
    for (Index row = stride; row < sample.rows && (rising || falling);
         row += stride) {
      rising = rising && sample.value(row, j) >= sample.value(row - stride, j);
      falling =
          falling && sample.value(row, j) <= sample.value(row - stride, j);
    }
    if (rising || falling) return true;
  }
  return false;
}

}  // namespace jointtail
