#include "mdpd.h"

#include <algorithm>
#include <cmath>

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

}  // namespace jointtail
