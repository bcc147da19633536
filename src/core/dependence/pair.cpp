#include "pair.h"

#include <algorithm>
#include <string_view>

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

PairDependence::PairDependence(std::vector<Copula> copulas)
    : copulas_(std::move(copulas)) {
  for (Copula& copula : copulas_) {
    copula.precision = Precision::kQuick;
    symmetric_.push_back(
        std::any_of(pair_families().begin(), pair_families().end(),
                    [&](const PairFamily& row) {
                      return row.symmetric &&
                             std::string_view(row.name) == copula.family->name;
                    }));
  }
}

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

// Far in the lower tail, a symmetric copula is read from its upper one.
void PairDependence::transform(Index draw, const std::vector<Index>&,
                               const double* z, Share* u) const {
  const auto follower = [&](Share first, Share noise) {
    return Share(Tails::kUpper, copulas_[draw].conditional_quantile(
                                    std::min(first.above(), 1 - 1e-15),
                                    std::min(noise.above(), 1 - 1e-15)));
  };
  const Share noise = Share::of_score(z[1]);
  u[0] = Share::of_score(z[0]);
  u[1] = follower(u[0], noise);
  if (symmetric_[draw] && u[1].above() > 0.999)
    u[1] = follower(u[0].mirrored(), noise.mirrored()).mirrored();
}

}  // namespace jointtail
