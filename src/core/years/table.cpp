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

double calm_mean(const Law& law, const Batch& batch, Index set) {
  if (!law.storms()) return 0;
  const Rows& rows = batch.rows();
  double total = 0;
  double mass = 0;
  for (Index i = rows.start(set * batch.each());
       i < rows.start((set + 1) * batch.each()); ++i) {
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
      total +=
          (rows.spans.empty() ? 1 : rows.spans[i]) * (batch.values()[i] - calm);
  }
  return total;
}

// Lowers each event's `rarity` to the probability of a more extreme amount. A
// sum of values of both signs has two extremes.
void note_rarity(const Vector& values, const Vector& weights, Summary summary,
                 Vector& rarity) {
  std::vector<Index> order = rising_order(values);
  const bool two_sided = summary == Summary::kSum && values[order[0]] < 0;
  for (int side = 0; side < (two_sided ? 2 : 1); ++side) {
    std::reverse(order.begin(), order.end());
    double reached = 0;
    for (const Index i : order)
      rarity[i] = std::min(rarity[i], reached += weights[i]);
  }
}

}  // namespace

std::vector<EventTable> event_tables(const Law& law, Batch& batch,
                                     const std::vector<Summary>& summaries) {
  // An event of less weight than this is in no year, and may have overflowed.
  constexpr double kNegligible = 1e-25;
  std::vector<std::vector<Index>> events(batch.sets());
  std::vector<Vector> weights(batch.sets());
  for (Index i = 0; i < batch.peaks().size(); ++i) {
    if (batch.weights()[i] < kNegligible) continue;
    events[i / batch.each()].push_back(i);
    weights[i / batch.each()].push_back(batch.weights()[i]);
  }

  std::vector<EventTable> tables(batch.sets());
  std::vector<std::vector<Vector>> amounts(batch.sets());
  for (Index c = 0; c < length(summaries); ++c) {
    batch.evaluate(c);
    const bool sum = summaries[c] == Summary::kSum;
    for (Index set = 0; set < batch.sets(); ++set) {
      const double calm = sum ? calm_mean(law, batch, set) : 0;
      tables[set].calm.push_back(calm);
      Vector& own = amounts[set].emplace_back();
      for (const Index i : events[set])
        own.push_back(sum ? excess_sum(batch, i, calm) : batch.maxima()[i]);
    }
  }

  for (Index set = 0; set < batch.sets(); ++set) {
    Vector rarity(weights[set].size(), kInf);
    for (Index c = 0; c < length(summaries); ++c)
      note_rarity(amounts[set][c], weights[set], summaries[c], rarity);
    EventTable& table = tables[set];
    double reached = 0;
    for (const Index i : rising_order(rarity)) {
      table.reached.push_back(reached += weights[set][i]);
      for (const Vector& own : amounts[set]) table.values.push_back(own[i]);
    }
    table.reached.back() = std::max(reached, 1.0);
  }
  return tables;
}

}  // namespace jointtail
