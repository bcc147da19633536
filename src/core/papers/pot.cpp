#include "pot.h"

#include <algorithm>
#include <cmath>

#include "../sample/count.h"
#include "structure.h"

namespace jointtail {

double pot_theta(const Sample& sample, const std::array<double, 2>& k) {
  const double joint =
      count_within(sample, {k[0], k[1]}, Event::kBoth, Rule::kFloor);
  const auto count =
      static_cast<Index>(std::min({k[0], k[1], std::max(joint, 20.0)}));
  const double eta =
      hill(top_log_structure(sample, k[1] / k[0], count + 1), count);
  return 1 / std::clamp(eta, 0.01, 1.0);
}

double ledford_tawn_cdf(const Sample& sample, double k, double p1, double p2) {
  if (p1 >= 1 || p2 >= 1) return 0;
  const Vector limits{-k * std::log1p(-p1), -k * std::log1p(-p2)};
  return std::exp(-count_within(sample, limits, Event::kEither, Rule::kStrict) /
                  k);
}

double published_cdf(const Sample& sample, const std::array<double, 2>& k,
                     double k_n, double p1, double p2) {
  const auto n = static_cast<double>(sample.n);
  const auto joint = [&](double first, double second, Rule rule) {
    return count_within(sample, {first, second}, Event::kBoth, rule);
  };
  const double x = n * p1;
  const double y = n * p2;
  if (x > k[0] || y > k[1]) return 1 - p1 - p2 + joint(x, y, Rule::kFloor) / n;
  const double above = joint(k[0], k[1], Rule::kFloor) / n;
  // The dependence is estimated at k_n, on the same fractions of it.
  const auto deeper = [&](double first, double second) {
    return joint(first * (k_n / k[0]), second * (k_n / k[0]), Rule::kStrict);
  };
  const double outside = deeper(x, k[1]) + deeper(k[0], y) - deeper(x, y);
  return above * (1 - outside / std::max(deeper(k[0], k[1]), 1.0)) +
         ledford_tawn_cdf(sample, k_n, k[0] / n, p2) +
         ledford_tawn_cdf(sample, k_n, p1, k[1] / n) -
         (1 - (k[0] + k[1]) / n + above);
}

ExtendedPot::ExtendedPot(const Sample& sample, const std::array<double, 2>& k,
                         double theta)
    : sample_(sample), k_(k), theta_(theta) {
  for (Index j = 0; j < 2; ++j) {
    Edge& edge = edges_[j];
    for (Index i = 0; i < sample.rows; ++i) {
      const Index row = sample.row_at(i, j);
      if (sample.depth(row, j) > k[j]) break;
      if (sample.depth(row, 1 - j) <= k[1 - j]) {
        edge.steps.push_back(sample.depth(row, j) / k[j]);
      }
    }
    edge.log_slopes.assign(edge.steps.size() + 1, -kInf);
    for (Index i = length(edge.steps); i > 0; --i) {
      const double slope = std::log(i) - theta * std::log(edge.steps[i - 1]);
      edge.log_slopes[i - 1] = std::max(edge.log_slopes[i], slope);
    }
  }
}

// s^theta g(t / s) increases with s only if g(t) / t^theta never increases,
// so the step function is raised to the least function with that property.
// Below its first step it falls linearly, to stay positive. With no step at
// all, half a joint exceedance stands in.
double ExtendedPot::edge_count(const Edge& edge, double t) const {
  if (edge.steps.empty()) return t / 2;
  const double inside = std::max(t, edge.steps.front());
  const Index count =
      std::upper_bound(edge.steps.begin(), edge.steps.end(), inside) -
      edge.steps.begin();
  const double raised =
      std::exp(edge.log_slopes[count] + theta_ * std::log(inside));
  return std::max(static_cast<double>(count), raised) * t / inside;
}

double ExtendedPot::both(double p1, double p2) const {
  if (p1 <= 0 || p2 <= 0) return 0;
  const auto n = static_cast<double>(sample_.n);
  const double x = std::min(n * p1 / k_[0], 1.0);
  const double y = std::min(n * p2 / k_[1], 1.0);
  const double out = std::max(x, y);
  double count = std::pow(out, theta_) *
                 edge_count(edges_[x <= y ? 0 : 1], std::min(x, y) / out);
  if (out == 1) {
    count = std::max(count, count_within(sample_, {n * p1, n * p2},
                                         Event::kBoth, Rule::kFloor));
  }
  return count / n;
}

}  // namespace jointtail
