#include "table.h"

#include <algorithm>
#include <cmath>

#include "../answers/constants.h"
#include "../numerics/summaries.h"

namespace jointtail {
namespace {

// Each scenario's class by one amount, and the probability that each class has.
struct Classes {
  std::vector<Index> of_scenario;
  Vector targets;
};

double share_of_events(const Amount& amount, double p, double noise) {
  if (!amount.durations) return p;
  // Milder levels than this are passed in every year, whatever their episodes.
  constexpr double kMildest = 0.05;
  const Duration duration = amount.durations->at(std::min(p, kMildest));
  return std::isnan(duration.rows)
             ? p
             : std::min(p * std::exp(noise * duration.error) / duration.rows,
                        p);
}

Classes classes_of(const double* values, Index count, Index draw,
                   const Amount& amount, double noise) {
  Vector edges;
  Vector beyond{1};
  for (double p = 0.9; p > 1e-14; p -= std::min(0.1, 0.4 * p)) {
    const double edge = amount.curve.level(draw, p);
    if (!edges.empty() && edge <= edges.back()) continue;
    edges.push_back(edge);
    beyond.push_back(std::min(
        share_of_events(amount, amount.curve.survival(draw, edge), noise),
        beyond.back()));
  }
  beyond.push_back(0);
  Classes classes{{}, Vector(edges.size() + 1, 0.0)};
  std::vector<bool> filled(classes.targets.size(), false);
  for (Index i = 0; i < count; ++i) {
    classes.of_scenario.push_back(
        std::lower_bound(edges.begin(), edges.end(), values[i]) -
        edges.begin());
    filled[classes.of_scenario.back()] = true;
  }
  // An empty class passes its probability to the nearest that is not.
  for (Index k = 0; k < length(filled); ++k) {
    Index to = k;
    for (Index step = 1; to < 0 || to >= length(filled) || !filled[to]; ++step)
      to += step % 2 == k % 2 ? step : -step;
    classes.targets[to] += beyond[k] - beyond[k + 1];
  }
  return classes;
}

void rake(const Classes& classes, Vector& weights) {
  Vector totals(classes.targets.size(), 0.0);
  for (Index i = 0; i < length(weights); ++i)
    totals[classes.of_scenario[i]] += weights[i];
  for (Index i = 0; i < length(weights); ++i) {
    const Index k = classes.of_scenario[i];
    weights[i] = std::max(weights[i] / totals[k] * classes.targets[k], 1e-200);
  }
}

// Lowers each scenario's `rarity` to the probability of a more extreme amount.
// A sum of values of both signs has two extremes.
void note_rarity(const Vector& values, const Vector& weights,
                 const Summary& summary, Vector& rarity) {
  std::vector<Index> order = ascending(values);
  const bool two_sided = summary.kind == Summary::Kind::kSum &&
                         std::max(values[order[0]], summary.floor) < 0;
  for (int side = 0; side < (two_sided ? 2 : 1); ++side) {
    std::reverse(order.begin(), order.end());
    double reached = 0;
    for (const Index i : order)
      rarity[i] = std::min(rarity[i], reached += weights[i]);
  }
}

}  // namespace

EventTable event_table(const Scenarios& set, Index draw,
                       const std::vector<Amount>& amounts) {
  constexpr int kPasses = 3;
  const Index first = draw == kCentral ? 0 : draw * set.each;
  const Index count = draw == kCentral ? set.size() : set.each;
  const double noise = draw == kCentral ? 0
                                        : lattice_normals(length(set.draws),
                                                          kDurationAxis)[draw];
  Vector weights(&set.weights[first], &set.weights[first] + count);
  for (double& weight : weights) weight = std::max(weight, 1e-200);
  std::vector<Classes> classes;
  // The first amount is raked last, and so has its curve exactly.
  for (Index c = length(amounts) - 1; c >= 0; --c)
    classes.push_back(
        classes_of(&set.results[c][first], count, draw, amounts[c], noise));
  for (int pass = 0; pass < kPasses; ++pass) {
    for (const Classes& own : classes) rake(own, weights);
  }
  Vector rarity(count, kInf);
  for (Index c = 0; c < length(amounts); ++c) {
    const double* values = &set.results[c][first];
    note_rarity(Vector(values, values + count), weights, amounts[c].summary,
                rarity);
  }
  EventTable table;
  double reached = 0;
  for (const Index i : ascending(rarity)) {
    table.reached.push_back(reached += weights[i]);
    for (Index c = 0; c < length(amounts); ++c) {
      const Summary& summary = amounts[c].summary;
      table.values.push_back(
          std::clamp(set.results[c][first + i], summary.floor, summary.cap));
    }
  }
  table.reached.back() = std::max(reached, 1.0);
  return table;
}

}  // namespace jointtail
