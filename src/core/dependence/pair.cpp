#include "pair.h"

#include <algorithm>

#include "../numerics/special.h"

namespace jointtail {
namespace {

// The measure of a box, from the measure `corner(u, v)` of U < u and V < v.
template <typename Corner>
double box_measure(const Box& box, const Corner& corner) {
  const double u = box.required[0];
  const double v = box.required[1];
  if (box.at_least == 0) return corner(u, v);
  const double u_hit = std::min(u, box.counted[0]);
  const double v_hit = std::min(v, box.counted[1]);
  const double both = corner(u_hit, v_hit);
  return box.at_least == 2 ? both : corner(u_hit, v) + corner(u, v_hit) - both;
}

}  // namespace

double PairDependence::probability(Index draw, const Box& box) const {
  return box_measure(
      box, [&](double u, double v) { return copulas_[draw].joint(u, v); });
}

double PairDependence::limit(Index draw, const Box& box) const {
  Box open = box;
  if (box.at_least > 0) open.required.assign(2, kInf);
  return box_measure(
      open, [&](double a, double b) { return copulas_[draw].tail(a, b); });
}

void PairDependence::transform(Index draw, const std::vector<Index>&,
                               const double* z, double* u) const {
  const auto inside = [](double p) { return std::clamp(p, 1e-150, 1 - 1e-15); };
  u[0] = inside(normal_survival(z[0]));
  u[1] = inside(
      copulas_[draw].conditional_quantile(u[0], inside(normal_survival(z[1]))));
}

}  // namespace jointtail
