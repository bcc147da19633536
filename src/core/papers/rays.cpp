#include "rays.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "../sample/count.h"
#include "structure.h"

namespace jointtail {

Milestones structure_milestones(const Sample& sample, double weight, Index k) {
  const auto n = real(sample.n);
  Milestones points{{std::max(1.0, 1 / weight), 1}};
  for (int step = 1; step < 60; ++step) {
    const double t = points[0][0] * std::exp2(-0.5 * step);
    const double count =
        count_within(sample, {(n + 1) * t, (n + 1) * t * weight}, Event::kBoth,
                     Rule::kFloor);
    if (count < 1.3 * real(k)) break;
    points.push_back({t, count / n});
  }
  std::reverse(points.begin(), points.end());
  return points;
}

RayModel::RayModel(const Sample& sample, Index k, double weight,
                   const MdpdSettings& settings, const Milestones& observed)
    : rho_(settings.rho) {
  const Vector logs = top_log_structure(sample, weight, k + 1);
  const Optimum fit = fit_mdpd(logs, k, settings);
  // A fit on a bound, or above 1, would extrapolate wildly: a Pareto tail
  // with Hill's index stands in for the first and index 1 caps the second.
  const bool usable = fit.converged && !fit.on_bound;
  eta_ = usable ? fit.x[0] : std::max(hill(logs, k), 0.01);
  delta_ = usable && eta_ <= 1 ? fit.x[1] : 0;
  eta_ = std::min(eta_, 1.0);
  logs_.push_back({-logs[k], std::log(real(k) / real(sample.n))});
  for (const auto& [t, share] : observed) {
    if (std::log(t) > logs_.back()[0])
      logs_.push_back({std::log(t), std::log(share)});
  }

  const double limit = real(sample.n + 1) * std::exp(-logs[k]) * (1 + 1e-12);
  std::array<Vector, 2> ratios;
  for (Index row = 0; row < sample.rows; ++row) {
    const double first = sample.depth(row, 0);
    const double second = sample.depth(row, 1) / weight;
    if (std::max(first, second) <= limit)
      ratios[first < second ? 0 : 1].push_back(std::min(first, second) /
                                               std::max(first, second));
  }
  const Index rows = length(ratios[0]) + length(ratios[1]);
  add_side(std::move(ratios[0]), true, weight, rows);
  add_side(std::move(ratios[1]), false, weight, rows);
}

// The directions on one side of the ray, gathered into groups that grow from a
// single row at the edge. The outermost is spread further out, so that the
// probability goes on falling in proportion to the rarer level.
void RayModel::add_side(Vector ratios, bool first_is_rarer, double weight,
                        Index k) {
  constexpr int kSpread = 8;
  const auto add = [&](double ratio, double rows) {
    directions_.push_back({first_is_rarer ? std::log(ratio) : 0,
                           std::log(first_is_rarer ? weight : weight * ratio),
                           rows / real(k)});
  };
  if (ratios.empty()) return;
  std::sort(ratios.begin(), ratios.end());
  double left = 1;
  const int spread = ratios[0] < 0.5 ? kSpread : 0;
  for (int i = 0; i < spread; ++i) {
    add(ratios[0] * left, 0.7 * left);
    left *= 0.3;
  }
  add(ratios[0] * left, left);
  for (Index begin = 1, end = 1; begin < length(ratios); begin = end) {
    end = std::min(
        begin + std::clamp<Index>(begin * 2 / 3, 1, 1 + length(ratios) / 6),
        length(ratios));
    add(std::accumulate(ratios.begin() + begin, ratios.begin() + end, 0.0) /
            real(end - begin),
        real(end - begin));
  }
}

double RayModel::below(double log_t) const {
  const double u = logs_[0][0] - log_t;
  if (u >= 0) {
    const double bend =
        delta_ == 0 ? 0 : std::log1p(-delta_ * std::expm1(rho_ / eta_ * u));
    return std::exp(logs_[0][1] - (u + bend) / eta_);
  }
  Index i = 1;
  while (i < length(logs_) && logs_[i][0] < log_t) ++i;
  if (i == length(logs_)) return 1;
  const double part =
      (log_t - logs_[i - 1][0]) / (logs_[i][0] - logs_[i - 1][0]);
  return std::exp(logs_[i - 1][1] + part * (logs_[i][1] - logs_[i - 1][1]));
}

double RayModel::operator()(double p1, double p2) const {
  if (p1 <= 0 || p2 <= 0) return 0;
  const double log_p1 = std::log(p1);
  const double log_p2 = std::log(p2);
  double total = 0;
  // Neighbouring directions are often limited by the same column.
  double last_log_t = kNaN;
  double last = 0;
  for (const Direction& direction : directions_) {
    const double log_t =
        std::min(log_p1 - direction.log_a, log_p2 - direction.log_b);
    if (log_t != last_log_t) last = below(log_t);
    last_log_t = log_t;
    total += direction.share * last;
  }
  return total;
}

}  // namespace jointtail
