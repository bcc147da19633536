#include "extreme_rows.h"

#include <algorithm>
#include <cmath>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

struct Line {
  double mean_x;
  double mean_y;
  double slope;
  double variance;  // of the residuals, times their weights
  double lever;     // the weighted sum of squares of x
};

template <typename Y>
Line fit_line(const Vector& x, const Y& y, const Vector& weights) {
  const double total = sum(weights);
  double mean_x = 0;
  double mean_y = 0;
  for (Index i = 0; i < length(x); ++i) {
    mean_x += weights[i] * x[i] / total;
    mean_y += weights[i] * y(i) / total;
  }
  double xx = 0;
  double xy = 0;
  double yy = 0;
  for (Index i = 0; i < length(x); ++i) {
    xx += weights[i] * square(x[i] - mean_x);
    xy += weights[i] * (x[i] - mean_x) * (y(i) - mean_y);
    yy += weights[i] * square(y(i) - mean_y);
  }
  const double slope = xx > 0 ? xy / xx : 0;
  return {mean_x, mean_y, slope,
          std::max(yy - slope * xy, 0.0) / real(length(x)), xx};
}

// Directions in which to compare two clouds of points, with the columns scaled
// alike: all around for two, and otherwise the axes and the principal ones.
Eigen::MatrixXd directions_for(const Eigen::MatrixXd& points) {
  const Index dim = points.cols();
  if (dim == 2) {
    constexpr Index kAngles = 24;
    const Eigen::ArrayXd angles =
        Eigen::ArrayXd::LinSpaced(kAngles, 0, kPi * (kAngles - 1) / kAngles);
    Eigen::MatrixXd around(2, kAngles);
    around << angles.cos().transpose(), angles.sin().transpose();
    return around;
  }
  Eigen::MatrixXd both(dim, 2 * dim);
  both << Eigen::MatrixXd::Identity(dim, dim),
      Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(
          points.transpose().lazyProduct(points))
          .eigenvectors();
  return both;
}

// The log chance of the rows' greatest distance from the model's distribution,
// or of so much of that lying beyond them all. `count` is their effective one.
double log_chance(Vector rows, Vector model, double count) {
  std::sort(rows.begin(), rows.end());
  std::sort(model.begin(), model.end());
  const auto up_to = [](const Vector& values, double x) {
    return real(std::upper_bound(values.begin(), values.end(), x) -
                values.begin()) /
           real(length(values));
  };
  double distance = 0;
  for (const double x : rows)
    distance = std::max(distance, std::abs(up_to(rows, x) - up_to(model, x)));
  const double outside =
      std::max(1 - up_to(model, rows.back()),
               up_to(model, std::nextafter(rows.front(), -kInf)));
  return std::min(-2 * count * square(distance), count * std::log1p(-outside));
}

}  // namespace

ExtremeRows::ExtremeRows(const Inquiry& inquiry, const Scores& scores,
                         double level, double cap)
    : inquiry_(inquiry), inflation_(scores.inflation()) {
  const Sample& sample = inquiry.record.sample;
  const Column& column = scores.column();
  const Index above = column.count_above(cap);
  const Index count = column.count_above(level) - above;
  const auto wanted = static_cast<Index>(
      std::min(kShapeRows * inflation_, real(scores.size()) / 4));
  // A slab of scores borrows rows from either side of it.
  const Index first =
      std::max<Index>(above - std::max<Index>(wanted - count, 0) / 2, 0);
  Index end = std::min(first + std::max(wanted, count), scores.admitted());
  movable_ = end - first >= 10 && column.top(first) < kAlways &&
             column.top(first) > column.top(end - 1);
  inside_ = !movable_ || count >= wanted;
  if (inside_) end = above + count;
  const std::vector<Index>& columns = inquiry.formulas.columns;
  for (Index position = inside_ ? above : first; position < end; ++position) {
    const Index row = scores.row_at(position);
    if (std::any_of(columns.begin(), columns.end(),
                    [&](Index j) { return sample.value(row, j) == -kInf; }))
      continue;
    rows_.push_back(row);
    scores_.push_back(column.top(position));
  }
  highest_ = inside_ ? cap : first > 0 ? column.top(first) : kInf;
  for (const Index j : columns) {
    for (const Index row : rows_) values_.push_back(sample.value(row, j));
    middles_.push_back(inquiry.record.middle(j));
    const Column own(sample, j);
    const double least = own.top(own.size() - 1);
    piles_.push_back(own.size() - own.varying() > own.size() / 50 + 1 ? least
                                                                      : kNaN);
    const Effect& effect = inquiry.posterior.side(j).effect;
    limits_.emplace_back();
    limits_.back().whole = effect.whole;
    // A column that never crosses zero is not moved across it.
    Effect& limit = limits_.back();
    limit.lowest = effect.lowest;
    limit.highest = effect.highest;
    if (least >= 0) limit.lowest = std::max(limit.lowest, 0.0);
    if (own.top(0) <= 0) limit.highest = std::min(limit.highest, 0.0);
  }
  movable_ = movable_ && size() >= 10;
  if (!movable_) return;
  const double span = scores_.front() - scores_.back();
  origin_ = std::max(scores.level(0.5), scores_.back() - 3 * span);
  origin_ = std::min(origin_, scores_.back() - span / 100);
  choose_form();
}

bool ExtremeRows::stays(Index i) const {
  return inside_ && (highest_ < kInf || real(i) > kFewestExcesses * inflation_);
}

Index ExtremeRows::censored() const {
  const std::vector<Index>& columns = inquiry_.formulas.columns;
  return std::count_if(rows_.begin(), rows_.end(), [&](Index row) {
    return std::any_of(columns.begin(), columns.end(), [&](Index j) {
      return inquiry_.record.sample.is_censored(row, j);
    });
  });
}

void ExtremeRows::choose_form() {
  const Vector even(size(), 1.0);
  double best = -kInf;
  double chosen = 0;
  for (const double power : {0.0, 0.25, 0.5, 0.75, 1.0}) {
    power_ = power;
    const double own = trend(even).log_likelihood;
    if (own > best) chosen = power;
    best = std::max(best, own);
  }
  power_ = chosen;
  if (power_ < 0.75 ||
      !std::all_of(limits_.begin(), limits_.end(),
                   [](const Effect& e) { return e.lowest >= 0; }))
    return;
  // Positive columns grow in proportion if their shares of the total do not
  // change with the score.
  const Index dim = length(limits_);
  Vector totals(size(), 1e-300);
  Vector logs;
  for (Index i = 0; i < size(); ++i) {
    for (Index c = 0; c < dim; ++c) totals[i] += value(i, c);
    logs.push_back(std::log(scores_[i] - origin_));
  }
  double squares = 0;
  for (Index c = 0; c < dim; ++c) {
    const Line line = fit_line(
        logs, [&](Index i) { return value(i, c) / totals[i]; }, even);
    if (line.variance > 0)
      squares += square(line.slope) * line.lever / line.variance;
  }
  radial_ = squares / inflation_ < real(dim) + 4 * std::sqrt(2 * real(dim));
}

ExtremeRows::Trend ExtremeRows::trend(const Vector& weights) const {
  Trend result;
  if (!movable_) return result;
  Vector own = weights;
  double logs = 0;
  for (Index i = 0; i < size(); ++i) {
    const double log_distance = std::log(scores_[i] - origin_);
    own[i] *= std::exp(-2 * power_ * log_distance);
    logs += log_distance;
  }
  const Line mean = fit_line(
      scores_, [&](Index i) { return scores_[i]; }, own);
  const double distance = mean.mean_x - origin_;
  // The rows span few scores, so their slope is drawn toward that of the chord
  // from the middle of the record.
  const double own_share =
      1 / (1 + inflation_ * std::pow(distance, 2 - 2 * power_) /
                   (square(kSlopeFreedom) * mean.lever));
  for (Index c = 0; c < length(limits_); ++c) {
    const Line line = fit_line(
        scores_, [&](Index i) { return value(i, c); }, own);
    const double chord = (line.mean_y - middles_[c]) / distance;
    result.slopes.push_back(chord + own_share * (line.slope - chord));
    result.intercepts.push_back(line.mean_y - result.slopes[c] * line.mean_x);
    // A column that the score determines says nothing of the power.
    if (real(size()) * line.variance > 1e-10 * square(line.slope) * line.lever)
      result.log_likelihood -=
          real(size()) / 2 * std::log(line.variance) + power_ * logs;
  }
  return result;
}

double ExtremeRows::moved(Index i, Index c, double score,
                          const Trend& trend) const {
  const double x = value(i, c);
  if (!movable_ || x == piles_[c] || score == scores_[i]) return x;
  const double ratio =
      std::max((score - origin_) / (scores_[i] - origin_), 0.0);
  const auto line = [&](double s) {
    return trend.intercepts[c] + trend.slopes[c] * s;
  };
  return limits_[c].value(
      kCentral, 0,
      radial_ ? x * ratio
              : line(score) + std::pow(ratio, power_) * (x - line(scores_[i])));
}

// The score need not be linear along a row's path, so the distance is corrected
// by what it achieves.
void ExtremeRows::move(Scenarios& set, const std::vector<Index>& chosen,
                       const Vector& targets,
                       const std::vector<Trend>& trends) const {
  constexpr int kPasses = 4;
  const Index count = length(chosen);
  set.values.resize(count * length(limits_));
  set.rows.resize(count);
  Vector aims = targets;
  for (int pass = 0; pass < kPasses; ++pass) {
    for (Index i = 0; i < count; ++i) {
      set.rows[i] = static_cast<int>(rows_[chosen[i]] %
                                     length(inquiry_.formulas.context_of_row));
      for (Index c = 0; c < length(limits_); ++c) {
        set.values[c * count + i] =
            moved(chosen[i], c, aims[i], trends[i / set.each % length(trends)]);
      }
    }
    inquiry_.formulas.evaluate(set);
    Index missed = 0;
    for (Index i = 0; i < count && movable_; ++i) {
      const double from = scores_[chosen[i]];
      const double needed = (targets[i] - from) / (set.results[0][i] - from);
      if (!(needed > 0) || std::abs(needed - 1) < 1e-3) continue;
      aims[i] = from + (aims[i] - from) * std::clamp(needed, 0.25, 4.0);
      ++missed;
    }
    if (missed <= count / 1000) break;
  }
}

double ExtremeRows::chance_of_shape(const Scenarios& set) const {
  constexpr Index kPoints = 1500;
  const Index dim = length(limits_);
  if (!movable_ || dim == 1) return 1;
  Vector weights = set.weights;
  double squares = 0;
  for (Index i = 0; i < set.size(); ++i) {
    const double score = set.results[0][i];
    if (score < scores_.back() || score > highest_) weights[i] = 0;
    squares += square(weights[i]);
  }
  if (squares == 0) return 0;
  const std::vector<Index> picked = spread_over(weights, kPoints);
  Eigen::MatrixXd rows = Eigen::MatrixXd::Map(values_.data(), size(), dim);
  Eigen::MatrixXd model(kPoints, dim);
  for (Index c = 0; c < dim; ++c) {
    const double centre = rows.col(c).mean();
    const double unit =
        std::max((rows.col(c).array() - centre).abs().mean(), 1e-300);
    rows.col(c) = (rows.col(c).array() - centre) / unit;
    for (Index i = 0; i < kPoints; ++i)
      model(i, c) = (set.values[c * set.size() + picked[i]] - centre) / unit;
  }
  const double count = 1 / (inflation_ / real(size()) + 1.0 / kPoints +
                            squares / square(sum(weights)));
  const Eigen::MatrixXd directions = directions_for(rows);
  double least = 0;
  for (Index k = 0; k < directions.cols(); ++k) {
    const auto along = [&](const Eigen::MatrixXd& points) {
      Vector result(points.rows(), 0.0);
      for (Index c = 0; c < dim; ++c) {
        for (Index i = 0; i < points.rows(); ++i)
          result[i] += points(i, c) * directions(c, k);
      }
      return result;
    };
    least = std::min(least, log_chance(along(rows), along(model), count));
  }
  return std::min(2 * real(directions.cols()) * std::exp(least), 1.0);
}

}  // namespace jointtail
