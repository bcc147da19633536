// Joint probabilities from one extended Pareto fit.
//
// With T = max(U, V / weight), a row is T times a direction (a, b). Both
// variables pass p1 and p2 when T < min(p1 / a, p2 / b), so the fitted law of
// T, averaged over the directions of the fitted rows, gives every joint
// probability. It falls with each level, which separate fits along each ray
// would not.
#pragma once

#include <array>

#include "mdpd.h"

namespace jointtail {

// Points (t, P(T < t)) that the data themselves show, with t rising to where
// that probability is 1.
using Milestones = std::vector<std::array<double, 2>>;
Milestones structure_milestones(const Sample& sample, double weight, Index k);

class RayModel {
 public:
  RayModel(const Sample& sample, Index k, double weight,
           const MdpdSettings& settings, const Milestones& observed);
  double operator()(double p1, double p2) const;

 private:
  // The logarithms of a direction, and its share of the rows.
  struct Direction {
    double log_a;
    double log_b;
    double share;
  };
  void add_side(Vector ratios, bool first_is_rarer, double weight, Index k);
  double below(double log_t) const;

  double eta_;
  double delta_;
  double rho_;
  Milestones logs_;  // from the threshold up
  std::vector<Direction> directions_;
};

}  // namespace jointtail
