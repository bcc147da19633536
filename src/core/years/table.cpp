#include "table.h"

#include <algorithm>
#include <cmath>

#include "../sample/rank.h"

namespace jointtail {
namespace {

// ascending(), by the sort that ranks columns.
std::vector<Index> rising_order(const Vector& values) {
  Vector depths(values.size());
  std::vector<int> order(values.size());
  rank_column(values.data(), length(values), depths.data(), order.data());
  std::vector<Index> rising(order.rbegin(), order.rend());
  for (Index& position : rising) --position;
  return rising;
}

double calm_mean(const Law& law, const Batch& batch) {
  if (!law.storms()) return 0;
  const Rows& rows = batch.rows();
  double total = 0;
  double mass = 0;
  for (Index i = 0; i < rows.size(); ++i) {
    if (law.storms()->calm[rows.sources[i]] == 0 ||
        std::isnan(batch.values()[i]))
      continue;
    total += batch.row_weights()[i] * batch.values()[i];
    mass += batch.row_weights()[i];
  }
  return mass > 0 ? total / mass : 0;
}

double excess_sum(const Batch& batch, Index event, double calm) {
  const Rows& rows = batch.rows();
  double total = 0;
  for (Index i = rows.start(event); i < rows.start(event + 1); ++i) {
    if (!std::isnan(batch.values()[i]))
      total += rows.span(i) * (batch.values()[i] - calm);
  }
  return total;
}

// Lowers each event's `rarity` to the probability of a more extreme amount. A
// sum of values of both signs has two extremes.
void note_rarity(const Vector& values, const Vector& weights, Summary summary,
                 Vector& rarity) {
  const Vector shares = shares_beyond(values, weights);
  const bool two_sided = summary == Summary::kSum &&
                         *std::min_element(values.begin(), values.end()) < 0;
  for (Index i = 0; i < length(values); ++i)
    rarity[i] = std::min({rarity[i], shares[i], two_sided ? 1 - shares[i] : 1});
}

}  // namespace

Vector shares_beyond(const Vector& values, const Vector& weights) {
  const std::vector<Index> order = rising_order(values);
  Vector shares(values.size());
  double beyond = 0;
  for (auto first = order.rbegin(); first != order.rend();) {
    double tied = weights[*first];
    auto last = first + 1;
    for (; last != order.rend() && values[*last] == values[*first]; ++last)
      tied += weights[*last];
    for (; first != last; ++first) shares[*first] = beyond + tied / 2;
    beyond += tied;
  }
  return shares;
}

EventTable event_table(const Law& law, Batch& batch,
                       const std::vector<Summary>& summaries) {
  // An event of less weight than this is in no year, and may have overflowed.
  constexpr double kNegligible = 1e-25;
  std::vector<Index> events;
  Vector weights;
  for (Index i = 0; i < batch.size(); ++i) {
    if (batch.weights()[i] < kNegligible) continue;
    events.push_back(i);
    weights.push_back(batch.weights()[i]);
  }

  EventTable table;
  std::vector<Vector> amounts(summaries.size());
  Vector rarity(weights.size(), kInf);
  for (Index c = 0; c < length(summaries); ++c) {
    batch.evaluate(c);
    const bool sum = summaries[c] == Summary::kSum;
    const double calm =
        table.calm.emplace_back(sum ? calm_mean(law, batch) : 0);
    for (const Index i : events)
      amounts[c].push_back(sum ? excess_sum(batch, i, calm)
                               : batch.maxima()[i]);
    note_rarity(amounts[c], weights, summaries[c], rarity);
  }
  double reached = 0;
  for (const Index i : rising_order(rarity)) {
    table.reached.push_back(reached += weights[i]);
    for (const Vector& own : amounts) table.values.push_back(own[i]);
  }
  table.reached.back() = std::max(reached, 1.0);
  return table;
}

}  // namespace jointtail
