// Equally likely scenarios that meet a condition.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "../numerics/summaries.h"
#include "given.h"

namespace jointtail {
namespace {

// The scenarios of `set` at some `positions`, each as a draw of its own.
Scenarios subset(const Scenarios& set, const std::vector<Index>& positions) {
  Scenarios part{{}, 1, Vector(positions.size(), 0.0), {}, {}, {}, {}};
  for (const Index i : positions) {
    part.draws.push_back(set.draws[i / set.each]);
    part.rows.push_back(set.rows[i]);
  }
  const auto copy = [&](const Vector& from, Vector& to) {
    for (Index first = 0; first < length(from); first += set.size()) {
      for (const Index i : positions) to.push_back(from[first + i]);
    }
  };
  copy(set.values, part.values);
  copy(set.inputs, part.inputs);
  return part;
}

// `count` positions, at random with the chances `weights`.
std::vector<Index> pick(Vector weights, Index count, Random& random) {
  std::partial_sum(weights.begin(), weights.end(), weights.begin());
  std::vector<Index> chosen(weights.back() > 0 ? count : 0);
  for (Index& position : chosen) {
    position = std::lower_bound(weights.begin(), weights.end(),
                                random.uniform() * weights.back()) -
               weights.begin();
  }
  return chosen;
}

}  // namespace

Scenarios Given::from_rows(Index count, Margins margins, Random& random) const {
  // Some rows miss the condition once they are moved, so there are spare ones.
  const Index made = count + count / 4 + 100;
  std::vector<Index> chosen;
  Vector targets;
  for (Index i = 0; i < made; ++i) {
    const double place = random.uniform();
    chosen.push_back(static_cast<Index>(place * real(rows_.size())));
    targets.push_back(target(
        margins == Margins::kMiddle ? kCentral : random.below(curve_.draws()),
        place));
  }
  Scenarios set{{0}, made, Vector(made, 1.0), {}, {}, {}, {}};
  rows_.move(set, chosen, targets, {rows_.trend(Vector(rows_.size(), 1.0))});
  weigh(set, false);
  std::vector<Index> kept;
  for (Index i = 0; i < made && length(kept) < count; ++i) {
    if (set.weights[i] > 0) kept.push_back(i);
  }
  for (const Index i : pick(set.weights, count - length(kept), random))
    kept.push_back(i);
  return subset(set, kept);
}

// Each draw has the same share, whatever probability it gives the condition.
Scenarios Given::from_model(Index count, Margins margins,
                            Random& random) const {
  const Posterior& posterior = inquiry_.posterior;
  std::vector<Index> draws = interval_draws(posterior);
  if (margins == Margins::kMiddle) {
    const std::vector<Index>& central = posterior.central_draws();
    draws.assign(central.begin() + length(central) / 4,
                 central.end() - length(central) / 4);
  }
  const Index each =
      std::clamp<Index>(count / 2, 40000, 200000) / length(draws);
  Scenarios set = sampler_.draw(
      draws, each, margins, static_cast<Seed>(random.below(Index{1} << 40)));
  weigh(set, true);
  for (auto first = set.weights.begin(); first != set.weights.end();
       first += set.each) {
    const double mass = std::accumulate(first, first + set.each, 1e-300);
    std::for_each(first, first + set.each, [=](double& w) { w /= mass; });
  }
  const std::vector<Index> chosen = pick(set.weights, count, random);
  Scenarios result = subset(set, chosen);
  // Copies are moved apart by steps that leave their distribution as it is.
  std::vector<bool> seen(set.size(), false);
  std::vector<Index> open;
  for (Index i = 0; i < length(chosen); ++i) {
    if (seen[chosen[i]]) open.push_back(i);
    seen[chosen[i]] = true;
  }
  for (double step = 0.2; step > 1e-4 && !open.empty(); step /= 2) {
    Scenarios trial = subset(result, open);
    for (double& z : trial.inputs)
      z = std::sqrt(1 - step * step) * z + step * random.normal();
    sampler_.realise(trial, margins);
    std::vector<Index> refused;
    for (Index i = 0; i < length(open); ++i) {
      if (!meets(trial.results[0][i])) {
        refused.push_back(open[i]);
        continue;
      }
      for (Index c = 0; c < length(inquiry_.formulas.columns); ++c)
        result.values[c * result.size() + open[i]] =
            trial.values[c * trial.size() + i];
    }
    open = std::move(refused);
  }
  return result;
}

Vector Given::scenarios(Index count, Margins margins, Seed seed) const {
  Random random(seed, 0);
  std::vector<bool> of_rows(count);
  Index rows = 0;
  for (Index i = 0; i < count; ++i) {
    of_rows[i] = random.uniform() < row_weight_;
    rows += static_cast<Index>(of_rows[i]);
  }
  const Scenarios moved =
      rows > 0 ? from_rows(rows, margins, random) : Scenarios{};
  const Scenarios modelled =
      rows < count ? from_model(count - rows, margins, random) : Scenarios{};
  if (moved.size() + modelled.size() < count) return {};
  Vector values;
  auto next_moved = moved.values.begin();
  auto next_modelled = modelled.values.begin();
  for (Index c = 0; c < length(inquiry_.formulas.columns); ++c) {
    for (const bool own : of_rows)
      values.push_back(own ? *next_moved++ : *next_modelled++);
  }
  return values;
}

}  // namespace jointtail
