// The Student copula whose scale the smoothed record works on.
#pragma once

#include "donors.h"

namespace jointtail {

struct StudentScale {
  double df;
  Eigen::MatrixXd shape;  // a correlation matrix
};

// By maximum pseudo-likelihood, over a few degrees of freedom.
StudentScale fit_student(const Donors& donors);

// The donors' Student scores, made uncorrelated: a row for each.
Eigen::MatrixXd whitened_scores(const Donors& donors,
                                const StudentScale& scale);

// The quantiles of the length of a standard Student vector, from a table.
class StudentRadius {
 public:
  StudentRadius(double df, Index dim);

  // The length that is exceeded as often as a normal score is.
  double operator()(double score) const;

 private:
  Vector logs_;
};

}  // namespace jointtail
