// The effect of covariates on one column, averaged over its forms.
#pragma once

#include "effect_fit.h"

namespace jointtail {

// Each table has a row for the estimate, and then one for each draw.
struct AveragedEffect {
  // The origin, then the location's terms, the scale's, and if `logged` has
  // columns the scale's terms in those. Last is 1 if the scale is linear.
  // Empty if no form can be fitted.
  std::vector<Vector> coefficients;
  // Of the additive, the multiplicative and the mixed form.
  Vector weights;
  // From fit_above_atom(), and empty without an atom.
  std::vector<Vector> above_atom;
};

// `logged` is `design` with its positive terms replaced by their logarithms, so
// that a scale may be a power of them. It may have no column. `proportional`
// holds the effect at which each such power is 1, and 0 for the other terms.
AveragedEffect average_effect(const Sample& sample, Index j,
                              const Eigen::MatrixXd& design,
                              const Eigen::MatrixXd& logged,
                              const Vector& proportional, double atom,
                              Index block, const Runtime& runtime);

}  // namespace jointtail
