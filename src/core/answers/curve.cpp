#include "curve.h"

#include <algorithm>
#include <cmath>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

Vector signed_scores(const Scenarios& set, double sign) {
  Vector scores = set.size() > 0 ? set.results[0] : Vector{};
  for (double& score : scores) score *= sign;
  return scores;
}

// For each of the rising `levels`, each draw's weight above it.
std::vector<Vector> tally(const Scenarios& set, double sign,
                          const Vector& levels) {
  const Index draws = length(set.draws);
  std::vector<Vector> above(levels.size(), Vector(draws, 0.0));
  for (Index b = 0; b < draws; ++b) {
    Vector cells(levels.size() + 1, 0.0);
    for (Index i = b * set.each; i < (b + 1) * set.each; ++i) {
      cells[std::lower_bound(levels.begin(), levels.end(),
                             sign * set.results[0][i]) -
            levels.begin()] += set.weights[i];
    }
    // The weights should sum to 1. Their noise is taken out of a common event,
    // and kept away from a rare one.
    const double total = sum(cells);
    double reached = 0;
    for (Index g = length(levels) - 1; g >= 0; --g) {
      reached += cells[g + 1];
      above[g][b] = reached / (1 + reached * (total - 1) / total);
    }
  }
  return above;
}

// Probabilities from 1 down to `least`: even in the bulk, and then a fixed
// ratio apart.
Vector falling_shares(double least) {
  Vector shares;
  for (double p = 1; p > least; p -= p > 1e-7 ? std::min(p / 4, 0.02) : 0.6 * p)
    shares.push_back(p);
  return shares;
}

}  // namespace

Curve::Curve(const Source& source, double level, Reach reach) {
  const Sampled& sampled = source.sampled;
  std::vector<Rung> ladder;
  if (source.laddered) {
    const Vector rungs = source.scores.rungs(-kInf);
    const std::vector<Vector> above =
        tally(sampled.central, source.sign, rungs);
    for (Index i = 0; i < length(rungs); ++i)
      ladder.push_back({rungs[i], midmean(above[i])});
  }
  hold_.emplace(source.scores, ladder, source.witness);
  levels_ = {level};
  if (reach == Reach::kUpward) choose_levels(source, level);
  const std::vector<Vector> central =
      tally(sampled.central, source.sign, levels_);
  const std::vector<Vector> drawn = tally(sampled.drawn, source.sign, levels_);
  for (Index g = 0; g < length(levels_); ++g) {
    Values model{midmean(central[g]), drawn[g]};
    modelled_.push_back(model.centre);
    if (source.laddered) source.posterior.widen(model);
    held_.push_back((*hold_)(levels_[g], model));
    if (g == 0) continue;
    held_[g].centre = std::min(held_[g].centre, held_[g - 1].centre);
    for (Index b = 0; b < draws(); ++b)
      held_[g].draws[b] = std::min(at(b, g), at(b, g - 1));
  }
}

// The levels follow the model, the record and the scores' own tail, since any
// of them may decide the answer.
void Curve::choose_levels(const Source& source, double lowest) {
  const Scenarios& set = source.sampled.central;
  const Vector scores = signed_scores(set, source.sign);
  Vector found = pooled_levels(set, scores, falling_shares(1e-40));
  const double largest = *std::max_element(scores.begin(), scores.end());
  found.erase(std::find(found.begin(), found.end(), largest), found.end());
  found.push_back(largest);
  const Column& column = source.scores.column();
  if (source.witness != Witness::kNone && column.size() > 0) {
    for (const double p : falling_shares(0.5 / real(column.size())))
      found.push_back(column.top(column.position_of(p)));
    const double last = column.share(1);
    if (hold_->leans_on_own_tail()) {
      for (double p = 4 * last; p > 1e-9 * last; p /= 2)
        found.push_back(source.scores.own_tail()->central_level(p));
    }
  }
  std::sort(found.begin(), found.end());
  // A level that comes twice is an atom, where the curve jumps.
  for (Index i = length(found) - 1; i > 0; --i) {
    if (found[i] == found[i - 1])
      found.push_back(std::nextafter(found[i], -kInf));
  }
  // A draw's own margins reach further than the central ones.
  const double top = *std::max_element(found.begin(), found.end());
  const Vector drawn = signed_scores(source.sampled.drawn, source.sign);
  const double furthest =
      drawn.empty() ? top : *std::max_element(drawn.begin(), drawn.end());
  const double unit = (top - std::max(lowest, found[0])) / 20;
  for (int step = 0; step < 40 && unit > 0; ++step) {
    found.push_back(top + unit * std::expm1(0.02 * square(step + 5)));
    if (found.back() > furthest) break;
  }
  levels_.clear();
  if (lowest > -kInf) levels_.push_back(lowest);
  std::sort(found.begin(), found.end());
  for (const double level : found) {
    if (std::isfinite(level) && (levels_.empty() || level > levels_.back()))
      levels_.push_back(level);
  }
}

Index Curve::node_below(double level) const {
  return std::max<Index>(
      std::upper_bound(levels_.begin(), levels_.end(), level) -
          levels_.begin() - 1,
      0);
}

// Between two levels the probability falls exponentially, or else in a line to
// zero.
double Curve::survival(Index draw, double level) const {
  if (level < levels_[0]) return 1;
  const Index g = node_below(level);
  const double from = at(draw, g);
  if (g + 1 == length(levels_)) return level > levels_[g] ? 0 : from;
  const double to = at(draw, g + 1);
  const double part = (level - levels_[g]) / (levels_[g + 1] - levels_[g]);
  return to > 0 ? from * std::pow(to / from, part) : from * (1 - part);
}

double Curve::level(Index draw, double p) const {
  const auto passed = [&](const Values& values) {
    return (draw == kCentral ? values.centre : values.draws[draw]) > p;
  };
  const Index g =
      std::partition_point(held_.begin(), held_.end(), passed) - held_.begin();
  if (g == 0 || g == length(levels_))
    return g == 0 ? levels_.front() : levels_.back();
  const double from = at(draw, g - 1);
  const double to = at(draw, g);
  const double part =
      to > 0 ? std::log(from / p) / std::log(from / to) : 1 - p / from;
  return levels_[g - 1] + part * (levels_[g] - levels_[g - 1]);
}

double Curve::integral(Index draw, double from, double to) const {
  double total = std::max(std::min(levels_[0], to) - from, 0.0);
  from = std::max(from, levels_[0]);
  double high = survival(draw, from);
  for (Index g = node_below(from) + 1;
       g < length(levels_) && from < to && high > 0; ++g) {
    const double end = std::min(levels_[g], to);
    const double low = end < levels_[g] ? survival(draw, end) : at(draw, g);
    const bool falls = low > 0 && low < 0.999 * high;
    total += (end - from) *
             (falls ? (high - low) / std::log(high / low) : (high + low) / 2);
    from = end;
    high = low;
  }
  return total;
}

bool Curve::has_no_mean(Index draw) const {
  // Half of the mean lies beyond the farther of these once the shape passes
  // 0.92.
  constexpr double kNear = 0.01;
  constexpr double kFar = 1e-6;
  if (!hold_->leans_on_own_tail()) return false;
  const auto beyond = [&](double p) {
    return integral(draw, level(draw, p), kInf);
  };
  return beyond(kFar) > beyond(kNear) / 2;
}

double Curve::correction(double level) const {
  Index g = node_below(level);
  while (g > 0 && !(modelled_[g] > 0)) --g;
  return modelled_[g] > 0 ? held_[g].centre / modelled_[g] : 1;
}

}  // namespace jointtail
