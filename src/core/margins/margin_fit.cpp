#include "margin_fit.h"

#include <algorithm>
#include <numeric>

#include "../numerics/summaries.h"
#include "constants.h"
#include "draws.h"
#include "extreme_fit.h"
#include "margin.h"

namespace jointtail {
namespace {

// A shape with the mode of its scale. The scale is `least` plus a lognormal
// part, `free`, where `least` keeps an end point beyond the data.
struct Mode {
  double shape;
  double free;
};

// One shape of one kind of tail above one threshold. It stands for the shapes
// up to halfway to its neighbours on the grid.
struct Node {
  Index first_bin;
  Tail tail;  // at the mode of the scale
  double largest_excess;
  Mode mode;
  double spread;  // of the lognormal
  double log_weight;
  Mode lighter = mode;
  Mode heavier = mode;

  // The tail at a `place` from 0 to 1 across the node, with its scale moved by
  // `noise` standard errors.
  Tail drawn(double place, double noise) const {
    const Mode& other = place < 0.5 ? lighter : heavier;
    const double part = std::abs(place - 0.5);
    Tail own = tail;
    own.shape += part * (other.shape - mode.shape);
    own.scale = std::max(-own.shape * largest_excess, 0.0) +
                mode.free * std::exp(part * std::log(other.free / mode.free) +
                                     spread * noise);
    return own;
  }
};

// The candidates of one kind above one threshold.
class Candidates {
 public:
  Candidates(const Column& column, const std::vector<Bin>& bins,
             Index first_bin, TailKind kind, double power,
             const std::optional<ShapePrior>& prior)
      : prior_(prior),
        bins_(bins),
        first_(first_bin),
        kind_(kind),
        power_(power),
        base_(-std::log(column.share(bins[first_bin].above))),
        largest_(column.top(0) - bins[first_bin].edge) {
    for (Index i = first_; i < length(bins); ++i) stopped_ += bins[i].stopped;
    const Bin& anchor = bins[std::min(first_ + 3, length(bins) - 2)];
    anchor_excess_ = anchor.edge - bins[first_].edge;
    anchor_hazard_ = -std::log(column.share(anchor.above)) - base_;
  }

  // A grid over the shape's prior, narrowed until it fits the posterior.
  std::vector<Node> nodes() const {
    constexpr Index kNodes = 16;
    constexpr double kNegligible = 8;
    double low = kind_ == TailKind::kPareto
                     ? (-1.2 - kParetoShapeMean) / kParetoShapeSd
                     : -kWeibullReach;
    double high = kind_ == TailKind::kPareto ? 8 : kWeibullReach;
    if (prior_) {
      // The Weibull exponent stays within the usual prior's reach.
      const double least =
          kind_ == TailKind::kPareto
              ? -1.2
              : std::expm1(-kWeibullReach * kWeibullLogShapeSd) / (base_ + 1);
      low = std::max((least - prior_->mean) / prior_->sd, -kPriorReach);
      high = kPriorReach;
      if (low >= high) return {};
    }
    const double floor =
        kind_ == TailKind::kPareto && !prior_ ? kParetoShapeFloor : 0;
    std::vector<Node> nodes(kNodes);
    for (int pass = 0; pass < 12; ++pass) {
      const double width = (high - low) / kNodes;
      double best = -kInf;
      for (Index i = 0; i < kNodes; ++i) {
        const double score = low + width * (real(i) + 0.5);
        nodes[i] = node(score);
        nodes[i].log_weight +=
            std::log(width * (std::exp(-score * score / 2) + floor));
        best = std::max(best, nodes[i].log_weight);
      }
      Index first = 0;
      Index last = kNodes - 1;
      while (nodes[first].log_weight < best - kNegligible) ++first;
      while (nodes[last].log_weight < best - kNegligible) --last;
      if (2 * (last - first) >= kNodes) break;
      high = low + width * std::min(real(last) + 1.5, real(kNodes));
      low += width * std::max(real(first) - 0.5, 0.0);
    }
    for (Index i = 1; i < kNodes; ++i) {
      nodes[i].lighter = nodes[i - 1].mode;
      nodes[i - 1].heavier = nodes[i].mode;
    }
    return nodes;
  }

 private:
  double log_likelihood(const Tail& tail) const {
    double total = 0;
    double reached = 0;
    for (Index i = first_; i + 1 < length(bins_); ++i) {
      const double next = tail.hazard(bins_[i + 1].edge - bins_[first_].edge);
      if (bins_[i].stopped > 0)
        total += bins_[i].stopped * std::log(1 - std::exp(reached - next));
      if (bins_[i].passed > 0) total -= bins_[i].passed * (next - reached);
      reached = next;
    }
    return power_ * total;
  }

  double shape_at(double score) const {
    if (prior_) {
      const double shape = prior_->mean + prior_->sd * score;
      return kind_ == TailKind::kPareto ? shape : 1 + shape * (base_ + 1);
    }
    return kind_ == TailKind::kPareto
               ? kParetoShapeMean + kParetoShapeSd * score
               : std::exp(kWeibullLogShapeSd * score);
  }

  // Integrates out the scale, whose logarithm has a flat prior, by Laplace's
  // method. `score` is the shape in prior standard deviations.
  Node node(double score) const {
    const double shape = shape_at(score);
    Tail tail{kind_, 1, shape, base_};
    const double least = std::max(-shape * largest_, 0.0);
    const double start =
        anchor_excess_ / tail.excess(std::max(anchor_hazard_, 0.1));
    const auto density = [&](double x) {
      const double free = std::exp(x);
      tail.scale = least + free;
      return log_likelihood(tail) +
             (least > 0 ? std::log(free / tail.scale) : 0);
    };
    double x = std::log(std::max(start - least, start / 20));
    double spread = 1 / std::sqrt(1 + power_ * stopped_);
    double peak = -kInf;
    for (int pass = 0; pass < 30; ++pass) {
      const double step = spread;
      const double below = density(x - step);
      const double here = density(x);
      const double above = density(x + step);
      if (!std::isfinite(below + here + above)) {
        x += 1;
        continue;
      }
      const double slope = (above - below) / (2 * step);
      const double bend =
          std::max((2 * here - below - above) / (step * step), 0.25);
      const double move = std::clamp(slope / bend, -1.5, 1.5);
      spread = 1 / std::sqrt(bend);
      peak = here + move * (slope - bend * move / 2);
      x += move;
      if (std::abs(move) < spread && spread < 3 * step) break;
    }
    tail.scale = least + std::exp(x);
    return {first_,   tail,
            largest_, {shape, std::exp(x)},
            spread,   peak + std::log(spread)};
  }

  std::optional<ShapePrior> prior_;
  const std::vector<Bin>& bins_;
  Index first_;
  TailKind kind_;
  double power_;
  double base_;
  double largest_;
  double stopped_ = 0;
  // A point that the tail must pass near, which starts the search for a scale.
  double anchor_excess_;
  double anchor_hazard_;
};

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
           Candidates(column, bins, first, kind, power, known.shape).nodes()) {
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
