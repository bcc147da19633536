// Weights every candidate copula, at every threshold, by a table of counts.
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "../numerics/summaries.h"
#include "constants.h"
#include "pair.h"
#include "pair_table.h"

namespace jointtail {
namespace {

Parameters logistic(double s, double) { return {0.01 + 0.99 * s}; }
Parameters clayton(double s, double) {
  return {std::max(1.9 * s / (1 - 0.95 * s), 0.001)};
}
// A third of the steps are negative correlations.
Parameters gaussian(double s, double) {
  return {std::sin(0.495 * kPi * std::min(3 * s - 1, (3 * s - 1) / 2))};
}
// Up to a rank correlation of 0.8, and with a fifth of the steps negative.
Parameters frank(double s, double) { return {10 * s - 2}; }
// With 2, 4 or 8 degrees of freedom.
Parameters student(double s, double t) {
  return {std::sin(kPi * (0.75 * s - 0.26)), std::exp2(std::ceil(3 * t))};
}
// One column follows the shared shock in full, and the other in part.
Parameters lopsided(double s, double t) {
  const double weight = 0.1 + 0.75 * std::abs(2 * t - 1);
  return {t < 0.5 ? weight : 1, t < 0.5 ? 1 : weight, 1 / (0.1 + 0.85 * s)};
}

struct Candidate {
  Index family;
  Index tile;
  double log_prior;

  // The copula at two fractions of the way across the tile.
  Copula at(double s, double t) const {
    const PairFamily& row = pair_families()[family];
    const Index steps = row.steps[0];
    const Index across = tile / steps;
    return {&find_family(row.name),
            row.parameters((real(tile % steps) + s) / real(steps),
                           (real(across) + t) / real(row.steps[1])),
            Precision::kQuick};
  }
};

std::vector<Candidate> all_candidates(bool symmetric) {
  std::vector<Candidate> candidates;
  for (Index f = 0; f < length(pair_families()); ++f) {
    const PairFamily& family = pair_families()[f];
    if (symmetric && !family.symmetric) continue;
    const Index tiles = family.steps[0] * family.steps[1];
    for (Index tile = 0; tile < tiles; ++tile) {
      candidates.push_back({f, tile, std::log(family.prior / real(tiles))});
    }
  }
  return candidates;
}

// The posterior of the threshold. What lies between two thresholds is a layer
// of the table, and dependence may change from one layer to the next. Each run
// of layers has a copula of its own, and the top run is the one that is kept.
Vector threshold_weights(const std::vector<Candidate>& candidates,
                         const std::vector<Vector>& loglik, double power) {
  const Index count = length(loglik);
  const auto evidence = [&](Index from, Index to) {
    Vector terms;
    for (Index c = 0; c < length(candidates); ++c) {
      terms.push_back(candidates[c].log_prior +
                      power *
                          (loglik[from][c] - (to < count ? loglik[to][c] : 0)));
    }
    return log_sum_exp(terms);
  };
  Vector below(count, 0.0);
  Vector weights(count);
  for (Index t = 0; t < count; ++t) {
    Vector ways;
    for (Index from = 0; from < t; ++from)
      ways.push_back(below[from] + evidence(from, t));
    if (t > 0) below[t] = log_sum_exp(ways) + std::log(kChangeOdds);
    weights[t] = below[t] + evidence(t, count);
  }
  const double total = log_sum_exp(weights);
  for (double& weight : weights) weight = std::exp(weight - total);
  return weights;
}

}  // namespace

// Half the prior is asymptotically dependent. In the other half, the Gaussian
// and Frank copulas stand for dependence that fades slowly and abruptly.
const std::vector<PairFamily>& pair_families() {
  static const std::vector<PairFamily> table{
      {"logistic", true, false, 0.15, {40, 1}, logistic},
      {"asymmetric_logistic", true, false, 0.1, {8, 10}, lopsided},
      {"student", true, true, 0.15, {24, 3}, student},
      {"survival_clayton", true, false, 0.1, {40, 1}, clayton},
      {"gaussian", false, true, 0.17, {60, 1}, gaussian},
      {"inverted_logistic", false, false, 0.07, {40, 1}, logistic},
      {"inverted_asymmetric_logistic", false, false, 0.03, {8, 10}, lopsided},
      {"clayton", false, false, 0.04, {40, 1}, clayton},
      {"frank", false, true, 0.19, {40, 1}, frank}};
  return table;
}

PairFit fit_pair(const Sample& sample, const DependenceSettings& settings) {
  const Table table(sample, settings);
  const std::vector<Candidate> candidates = all_candidates(settings.symmetric);
  const Index thresholds = table.thresholds();
  if (thresholds < 1) throw std::logic_error("A pair needs a threshold.");
  std::vector<Vector> loglik(thresholds);
  Vector far_tail;
  for (const Candidate& candidate : candidates) {
    const Copula copula = candidate.at(0.5, 0.5);
    const Corners model = table.corners(copula);
    for (Index t = 0; t < thresholds; ++t)
      loglik[t].push_back(table.log_likelihood(model, t));
    far_tail.push_back(copula.joint(1 / real(sample.n), 1 / real(sample.n)));
  }

  PairFit fit;
  fit.threshold_weights = threshold_weights(
      candidates, loglik, kDependencePower / settings.inflation);
  fit.family_weights.assign(pair_families().size(), 0.0);
  const std::vector<Index> order = ascending(far_tail);
  Vector weights(order.size() * thresholds);
  for (Index t = 0; t < thresholds; ++t) {
    fit.thresholds.push_back(table.shares(t));
    const double extremes =
        std::ldexp(real(settings.depth), -static_cast<int>(t)) /
        settings.inflation;
    const double evidence =
        std::min(1.0, kMostEvidence / (kDependencePower * extremes)) /
        settings.inflation;
    const Index best = std::max_element(loglik[t].begin(), loglik[t].end()) -
                       loglik[t].begin();
    const auto [deviance, df] =
        table.deviance(table.corners(candidates[best].at(0.5, 0.5)), t);
    // Clusters raise the deviance of a true model too. Counting fewer extremes'
    // worth of evidence scales down the excess alone.
    const double excess =
        evidence * std::max(deviance - settings.inflation * df, 0.0);
    Vector logs;
    for (const Index c : order) {
      logs.push_back(candidates[c].log_prior + kDependencePower * evidence *
                                                   loglik[t][c] /
                                                   (1 + excess / df));
    }
    const double total = log_sum_exp(logs);
    for (Index i = 0; i < length(order); ++i) {
      const double weight =
          fit.threshold_weights[t] * std::exp(logs[i] - total);
      weights[i * thresholds + t] = weight;
      fit.family_weights[candidates[order[i]].family] += weight;
    }
  }

  // Draws fill their tiles, or a large sample's interval would shrink to a
  // point.
  static const Vector across = lattice_fractions(kDraws, 2);
  static const Vector down = lattice_fractions(kDraws, 3);
  const std::vector<Index> chosen = spread_over(weights, kDraws);
  for (Index b = 0; b < kDraws; ++b) {
    fit.copulas.push_back(
        candidates[order[chosen[b] / thresholds]].at(across[b], down[b]));
    fit.threshold_of_draw.push_back(static_cast<int>(chosen[b] % thresholds));
  }
  return fit;
}

}  // namespace jointtail
