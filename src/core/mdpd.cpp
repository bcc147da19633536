#include "mdpd.h"

#include <algorithm>
#include <cmath>

#include "count.h"
#include "structure.h"

namespace jointtail {
namespace {

// The bound delta > -1 / tau = eta / rho moves with eta, but it is linear.
Region mdpd_region(double rho) {
  constexpr double kMargin = 1e-7;
  Region region = box({0.01, -1 + kMargin}, {10, 1000});
  region.constraints.push_back({{1 / rho, -1}, -kMargin});
  return region;
}

}  // namespace

Optimum fit_mdpd(const Vector& logs, Index k, const MdpdSettings& settings,
                 const Optimum& neighbour) {
  if (logs[0] == logs[k]) return {};
  Divergence divergence(logs, k, settings);
  const Objective objective = [&](const Parameters& x) {
    return divergence.at(x);
  };
  const Region region = mdpd_region(settings.rho);
  const auto regular = [](const Optimum& fit) {
    return fit.converged && !fit.on_bound && std::abs(fit.x[1]) < 0.5;
  };
  // The median is a start that outliers cannot move.
  const double median = (logs[k / 2] - logs[k]) / std::log(2);
  const double eta = std::clamp(median > 0 ? median : hill(logs, k), 0.02, 5.0);
  const bool many = k >= 50;
  Optimum best =
      minimise(objective, region,
               many && regular(neighbour) ? neighbour.x : Parameters{eta, 0});
  if (many && regular(best)) return best;
  const double lowest = std::max(-1.0, 0.6 * eta / settings.rho);
  for (const Parameters& start : {Parameters{0.6 * eta, 0.8 * lowest},
                                  Parameters{std::min(3 * eta, 9.0), 3}}) {
    const Optimum found = minimise(objective, region, start);
    if (found.value < best.value - 1e-10) best = found;
  }
  return best;
}

double mdpd_both(const Sample& sample, Index k, const MdpdSettings& settings,
                 double p1, double p2) {
  if (p1 <= 0 || p2 <= 0) return 0;
  // Both exceed exactly when the structure variable with this weight passes
  // 1 / p1. The ray is tilted no further than where the k largest values would
  // all be set by one column alone; beyond, P(both) falls with the rarer level.
  const auto n = static_cast<double>(sample.n);
  const double steepest = n / static_cast<double>(k);
  const double ray1 = std::max(p1, p2 / steepest);
  const double ray2 = std::max(p2, p1 / steepest);
  const double shrink = (p1 / ray1) * (p2 / ray2);
  const Vector logs = top_log_structure(sample, ray2 / ray1, k + 1);
  const double u = -std::log(ray1) - logs[k];
  if (u <= 0) {
    return shrink *
           count_within(sample, {(n + 1) * ray1, (n + 1) * ray2}, Event::kBoth,
                        Rule::kStrict) /
           n;
  }
  const Optimum fit = fit_mdpd(logs, k, settings);
  // A fit on a bound, or above 1, would extrapolate wildly: a Pareto tail
  // with Hill's index stands in for the first and index 1 caps the second.
  const bool usable = fit.converged && !fit.on_bound;
  const double eta = usable ? fit.x[0] : std::max(hill(logs, k), 0.01);
  const double delta = usable ? fit.x[1] : 0;
  const double log_survival =
      eta > 1 ? -u
              : -(u + std::log1p(-delta * std::expm1(settings.rho / eta * u))) /
                    eta;
  return shrink * std::exp(log_survival) / steepest;
}

}  // namespace jointtail
