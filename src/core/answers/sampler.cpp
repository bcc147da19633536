#include "sampler.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "../numerics/summaries.h"
#include "constants.h"
#include "scores.h"

namespace jointtail {
namespace {

// Steering uses the first seeds.
constexpr Seed kEstimateSeed{100};
constexpr Seed kIntervalSeed{200};

// Weight times importance, scaled so that every draw counts about equally.
Vector evened(const Scenarios& set, Vector importance) {
  Vector totals(set.draws.size(), 0.0);
  for (Index i = 0; i < set.size(); ++i) {
    importance[i] *= set.weights[i];
    if (!std::isfinite(importance[i])) importance[i] = 0;
    totals[i / set.each] += importance[i];
  }
  Vector positive = totals;
  std::replace(positive.begin(), positive.end(), 0.0, kNaN);
  // A draw that hardly reaches the region would only add noise.
  const double least = quantile(positive, 0.4);
  if (std::isnan(least)) return importance;
  for (Index i = 0; i < set.size(); ++i)
    importance[i] /= std::max(totals[i / set.each], least);
  return importance;
}

// Each draw's scenarios are two independent halves.
double relative_error(const Scenarios& set, const Vector& importance) {
  Vector totals(set.draws.size(), 0.0);
  Vector gaps = totals;
  for (Index i = 0; i < set.size(); ++i) {
    const double part = set.weights[i] * importance[i];
    totals[i / set.each] += part;
    gaps[i / set.each] += i % set.each < set.each / 2 ? part : -part;
  }
  for (double& gap : gaps) gap = std::abs(gap);
  // The median gap is 0.67 standard errors, and a midmean's error is a fifth
  // larger than a mean's.
  return 1.2 * quantile(gaps, 0.5) / 0.67 / std::sqrt(real(length(gaps))) /
         midmean(totals);
}

}  // namespace

Sampler::Sampler(const Posterior& posterior, const Formulas& formulas,
                 Runtime runtime)
    : posterior_(posterior),
      formulas_(formulas),
      runtime_(std::move(runtime)),
      proposal_(posterior.dependence().inputs(),
                posterior.dependence().inputs_of(formulas.used)) {}

Index Sampler::scaled(Index scenarios) const {
  return length(formulas_.used) > kFewColumns ? scenarios / 2 : scenarios;
}

void Sampler::realise(Scenarios& set, Margins margins) const {
  constexpr Index kBatch = 4096;
  const Index count = set.size();
  const std::vector<Index>& columns = formulas_.columns;
  set.values.resize(count * length(columns));
  Vector z(posterior_.dependence().inputs());
  std::array<double, kMostColumns> u{};
  for (Index i = 0; i < count; ++i) {
    if (i % kBatch == 0) runtime_.poll(real(i) / real(count));
    const Index draw = set.draws[i / set.each];
    for (Index input = 0; input < length(z); ++input)
      z[input] = set.inputs[input * count + i];
    posterior_.dependence().transform(draw, z.data(), u.data());
    const Index context = formulas_.context_of_row[set.rows[i]];
    for (Index c = 0; c < length(columns); ++c) {
      set.values[c * count + i] = posterior_.value(
          columns[c], margins == Margins::kMiddle ? kCentral : draw, context,
          u[columns[c]]);
    }
  }
  runtime_.poll(1);
  formulas_.evaluate(set);
}

Scenarios Sampler::draw(std::vector<Index> draws, Index each, Margins margins,
                        Seed seed) const {
  // A draw's own margins move the region nearer or further.
  constexpr double kStretch = 0.3;
  Proposal proposal = proposal_;
  if (margins == Margins::kDrawn) proposal.stretch(kStretch);
  const Index half = (each + 1) / 2;
  const Index count = 2 * half * length(draws);
  const Index inputs = posterior_.dependence().inputs();
  Scenarios set{std::move(draws),
                2 * half,
                Vector(count),
                {},
                std::vector<int>(count),
                Vector(count * inputs),
                {}};
  const double rows = real(length(formulas_.context_of_row));
  parallel_for(count / half, runtime_, [&](Index part) {
    Random random(seed, part);
    const Index first = part * half;
    proposal.draw(random, half, count, &set.inputs[first], &set.weights[first]);
    double place = random.uniform();
    for (Index i = first; i < first + half; ++i) {
      place = std::fmod(place + lattice_step(inputs), 1.0);
      set.rows[i] = static_cast<int>(place * rows);
      set.weights[i] /= real(set.each);
    }
  });
  realise(set, margins);
  return set;
}

void Sampler::steer(const Importance& importance) {
  const Index rounds = length(formulas_.used) > 2 ? 4 : 3;
  for (Index round = 0; round < rounds; ++round) {
    // A region that no scenario finds gets one larger search.
    for (const Index each : {kSteeringScenarios, 10 * kSteeringScenarios}) {
      const Scenarios set = draw(posterior_.central_draws(), each,
                                 Margins::kMiddle, static_cast<Seed>(round));
      const Vector weights = evened(set, importance(set));
      proposal_.adapt(set.inputs.data(), weights.data(), set.size());
      if (round > 0 || sum(weights) > 0) break;
    }
  }
}

Sampler::Estimated Sampler::for_estimate(const Importance& importance) const {
  for (Index each = scaled(kEstimateScenarios);; each *= 4) {
    Scenarios set =
        draw(posterior_.central_draws(), each, Margins::kMiddle, kEstimateSeed);
    const double error = relative_error(set, importance(set));
    if (!(error > kWantedError) || 4 * real(length(set.inputs)) > kMostInputs)
      return {std::move(set), error};
  }
}

std::vector<Index> interval_draws(const Posterior& posterior) {
  std::vector<Index> draws;
  for (Index b = 0; b < posterior.draws(); b += 2) draws.push_back(b);
  return draws;
}

Scenarios Sampler::for_interval() const {
  return draw(interval_draws(posterior_), scaled(kIntervalScenarios),
              Margins::kDrawn, kIntervalSeed);
}

Vector pooled_levels(const Scenarios& set, const Vector& values,
                     const Vector& shares) {
  std::vector<std::pair<double, double>> entries;
  for (Index i = 0; i < set.size(); ++i) {
    if (set.weights[i] > 0) entries.emplace_back(-values[i], set.weights[i]);
  }
  std::sort(entries.begin(), entries.end());
  Vector reached;
  double total = 0;
  for (const auto& entry : entries)
    reached.push_back(total += entry.second / real(length(set.draws)));
  Vector levels;
  for (const double share : shares) {
    const Index i = std::lower_bound(reached.begin(), reached.end(), share) -
                    reached.begin();
    levels.push_back(entries.empty()
                         ? kNaN
                         : -entries[std::min(i, length(entries) - 1)].first);
  }
  return levels;
}

void add_evenly(const Scenarios& set, const Vector& part, Vector& total) {
  double mass = 0;
  for (Index i = 0; i < set.size(); ++i) mass += set.weights[i] * part[i];
  if (!(mass > 0 && mass < kInf)) return;
  for (Index i = 0; i < set.size(); ++i) total[i] += part[i] / mass;
}

Vector toward_level(const Scenarios& set, double level, double cap) {
  constexpr double kEnough = 0.02;
  const Vector& scores = set.results[0];
  Vector result = scores;
  const double nearest = quantile(result, 1 - kEnough);
  if (nearest <= level) level = std::max(nearest, kNever);
  for (Index i = 0; i < set.size(); ++i)
    result[i] = static_cast<double>(scores[i] > level && scores[i] <= cap);
  return result;
}

}  // namespace jointtail
