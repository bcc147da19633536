#include "candidates.h"

#include "constants.h"

namespace jointtail {
namespace {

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

}  // namespace

std::vector<Node> candidate_nodes(const Column& column,
                                  const std::vector<Bin>& bins, Index first_bin,
                                  TailKind kind, double power,
                                  const std::optional<ShapePrior>& prior) {
  return Candidates(column, bins, first_bin, kind, power, prior).nodes();
}

}  // namespace jointtail
