// The estimators of Di Bernardino et al. (2013), numbered as there. Levels
// enter as their marginal exceedance probabilities p1 and p2.
#pragma once

#include <array>

#include "../sample/sample.h"

namespace jointtail {

// The order of homogeneity theta = 1 / eta, at least 1. It is Hill's estimator
// on as many values of the structure variable as rows pass both thresholds.
double pot_theta(const Sample& sample, const std::array<double, 2>& k);

// The joint distribution function by (4), and by (31).
double ledford_tawn_cdf(const Sample& sample, double k, double p1, double p2);
double published_cdf(const Sample& sample, const std::array<double, 2>& k,
                     double k_n, double p1, double p2);

class ExtendedPot {
 public:
  // k holds the number of exceedances of each column's threshold.
  ExtendedPot(const Sample& sample, const std::array<double, 2>& k,
              double theta);

  // P(both) at marginal exceedance probabilities p1 and p2. It is positive
  // where they are, and never decreases in either.
  double both(double p1, double p2) const;

 private:
  // The joint count along one edge of the unit square, which jumps at `steps`.
  struct Edge {
    Vector steps;
    Vector log_slopes;  // largest log(count / step^theta) from each step on
  };
  double edge_count(const Edge& edge, double t) const;

  Sample sample_;
  std::array<double, 2> k_;
  double theta_;
  std::array<Edge, 2> edges_;
};

}  // namespace jointtail
