#include "margin_fit.h"

#include <algorithm>
#include <numeric>

#include "../numerics/summaries.h"
#include "candidates.h"
#include "constants.h"
#include "draws.h"
#include "extreme_fit.h"
#include "margin.h"

namespace jointtail {
namespace {

// The best that any model can do for a bin.
double saturated(const Bin& bin) {
  const auto part = [&](double count) {
    return count > 0 ? count * std::log(count / (bin.stopped + bin.passed)) : 0;
  };
  return part(bin.stopped) + part(bin.passed);
}

// The bins at which a threshold may stand: two distinct values must lie above.
std::vector<Index> threshold_bins(const std::vector<Bin>& bins, double fewest) {
  std::vector<Index> chosen;
  for (Index i = 0; i + 2 < length(bins); ++i) {
    const double depth = real(bins[i].above);
    const double exact = depth - bins[length(bins) - 2].passed;
    if (chosen.empty() ||
        (exact >= fewest && depth < 0.6 * real(bins[chosen.back()].above))) {
      chosen.push_back(i);
    }
  }
  return chosen;
}

std::vector<MarginDraw> draw_from(const Column& column,
                                  const std::vector<Bin>& bins,
                                  const std::vector<Node>& nodes,
                                  const Vector& weights, double power,
                                  Index count) {
  const auto size = real(column.size());
  const auto at_mode = [&](const Node& node) {
    const Bin& bin = bins[node.first_bin];
    return MarginDraw{node.tail, bin.edge, column.share(bin.above), 0};
  };
  // Nodes in order of what they say about the far tail, so that evenly spread
  // draws are evenly spread in what matters.
  Vector far;
  for (const Node& node : nodes) {
    const MarginDraw mode = at_mode(node);
    far.push_back(mode.threshold +
                  mode.tail.excess(std::log(10 * mode.rate * size)));
  }
  const std::vector<Index> order = ascending(far);
  Vector ordered;
  for (const Index i : order) ordered.push_back(weights[i]);
  const std::vector<Index> chosen = spread_over(ordered, count);
  const Vector scale_noise = lattice_normals(count, 0);
  const Vector rate_noise = lattice_normals(count, 1);
  Vector copied;
  for (const Bin& bin : bins)
    copied.push_back(copy_factor(column, bin.above, column.size()));
  std::vector<MarginDraw> draws;
  Vector reached(ordered.size());
  std::partial_sum(ordered.begin(), ordered.end(), reached.begin());
  for (Index b = 0; b < count; ++b) {
    const Node& node = nodes[order[chosen[b]]];
    const double left = reached[chosen[b]] - (real(b) + 0.5) / real(count);
    MarginDraw draw = at_mode(node);
    draw.tail = node.drawn(std::clamp(1 - left / ordered[chosen[b]], 0.0, 1.0),
                           scale_noise[b]);
    // Censoring leaves fewer values behind the rate than it stands for.
    const double thinning = draw.rate * size / real(bins[node.first_bin].above);
    draw.noise =
        rate_noise[b] * std::sqrt(thinning * copied[node.first_bin] / power);
    draw.rate =
        std::max(perturb_share(draw.rate, size, draw.noise), 0.01 * draw.rate);
    draws.push_back(draw);
  }
  return draws;
}

}  // namespace

Index default_depth(Index size, double inflation) {
  const auto n = real(size);
  const double most =
      std::max(kLargestShare * n, std::min(n / 2, kFewestExcesses));
  return static_cast<Index>(
      std::min(kDepthMultiple * std::cbrt(n * n * inflation), most) + 1e-9);
}

MarginFit fit_margin(const Column& column, Index depth, double inflation,
                     Kept kept, const Knowledge& known) {
  const std::vector<Unrecorded>& history = known.history;
  const std::vector<Bin> bins = tail_bins(column, depth, inflation);
  const std::vector<Index> thresholds =
      threshold_bins(bins, kFewestExcesses * inflation);
  const double power = kMarginPower / inflation;
  std::vector<Node> nodes;
  for (const Index first : thresholds) {
    double left_to_data = 0;
    for (Index i = 0; i < first; ++i)
      left_to_data += power * saturated(bins[i]) - kBinPenalty;
    for (const TailKind kind : {TailKind::kPareto, TailKind::kWeibull}) {
      if (kind == TailKind::kWeibull && known.shape &&
          (known.shape->stated || kept == Kept::kMaxima))
        continue;
      const double prior =
          kind == TailKind::kPareto ? kParetoShare : 1 - kParetoShare;
      for (Node node :
           candidate_nodes(column, bins, first, kind, power, known.shape)) {
        node.log_weight += left_to_data + std::log(prior);
        if (std::isfinite(node.log_weight)) nodes.push_back(node);
      }
    }
  }
  if (nodes.empty()) return {};
  Vector weights;
  for (const Node& node : nodes) weights.push_back(node.log_weight);
  const double total = log_sum_exp(weights);
  for (double& weight : weights) weight = std::exp(weight - total);

  std::vector<MarginDraw> draws = kept == Kept::kMaxima
                                      ? extreme_draws(column, inflation, known)
                                      : std::vector<MarginDraw>{};
  const double extreme = real(length(draws)) / kDraws;
  const Index rest = kDraws - length(draws);
  const std::vector<MarginDraw> tails =
      history.empty() ? draw_from(column, bins, nodes, weights, power, rest)
                      : given_history(draw_from(column, bins, nodes, weights,
                                                power, 8 * rest),
                                      column.top(0), history, rest);
  draws.insert(draws.end(), tails.begin(), tails.end());
  MarginFit fit{lightest_first(draws, real(column.size())), {}};
  if (extreme > 0) fit.weights.push_back({real(column.size()), 0, 0, extreme});
  for (const Index first : thresholds) {
    Vector row{real(bins[first].above), 0, 0, 0};
    for (Index i = 0; i < length(nodes); ++i) {
      if (nodes[i].first_bin == first)
        row[1 + static_cast<Index>(nodes[i].tail.kind)] +=
            (1 - extreme) * weights[i];
    }
    fit.weights.push_back(row);
  }
  return fit;
}

}  // namespace jointtail
