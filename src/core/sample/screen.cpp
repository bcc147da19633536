#include "screen.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace jointtail {

// Measured from the middle of the data, the i-th gap between logarithms of the
// largest values, times i, is about exponential with the same mean for all i.
Stray find_stray(const Column& column, End end) {
  constexpr Index kSuspects = 8;
  constexpr Index kWitnesses = 40;
  const double side = end == End::kTop ? 1 : -1;
  const Index size = column.size();
  const auto place = [&](Index i) {
    return end == End::kTop ? i : size - 1 - i;
  };
  Vector values;
  std::vector<Index> counts;
  for (Index i = 0; i < size && length(values) < kSuspects + kWitnesses;) {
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
    const double witnesses = real(length(values) - i - 2);
    // The chance of so large a gap, allowing for the error of the mean.
    const double log_chance = -witnesses * std::log1p(gap(i) / mean);
    if (log_chance < (i == 0 ? -7.5 : -11) &&
        gap(i) > real(i + 1) * std::log(4)) {
      return {counts[i], side * values[i], side * values[i + 1]};
    }
  }
  return {};
}

std::vector<Column::Run> find_piles(const Column& column, Index depth) {
  constexpr Index kLeast = 10;
  const auto size_at = [&](Index position) {
    const Column::Run run = column.run_at(position);
    return run.end - run.above;
  };
  std::vector<Column::Run> piles;
  depth = std::min(depth, column.size() / 4);
  // A pile low among the values that are not zeros is a gauge's resolution.
  const Index varying = column.varying();
  // No pile can lie between two probes.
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
    if (size >= 5 * neighbours && flagged == 0) piles.push_back(run);
    position = run.end - 1;
  }
  return piles;
}

Succession find_succession(const Sample& sample, Index j) {
  constexpr Index kStretches = 24;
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
  // Stretches hold equal numbers of the values that are not missing.
  std::array<double, kStretches> counts{};
  Index present = 0;
  for (Index i = 0, row = 0; i < count; ++i) {
    for (; size < sample.rows && row < rows[i]; ++row)
      present += static_cast<Index>(sample.value(row, j) > -kInf);
    ++counts[(size < sample.rows ? present : rows[i]) * kStretches / size];
  }

  Succession result;
  const double chance = square(real(count)) / real(size);
  if (followed > std::max(1.5 * chance, chance + 4 * std::sqrt(chance) + 2))
    result.clustering = followed / chance;
  // A line through the counts, judged by their scatter about it, so that
  // clusters and seasons are not taken for a trend.
  const double mean = real(count) / kStretches;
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
  }
  const double explained = product * product / lever;
  const double variance =
      std::max((scatter - explained) / (kStretches - 2), mean);
  const double ratio = thirds[2] / thirds[0];
  if (explained > square(3.6) * variance && std::max(ratio, 1 / ratio) > 1.4)
    result.drift = ratio;
  return result;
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
