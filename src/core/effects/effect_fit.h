// The effect of covariates on the location and the scale of one column.
//
// With covariates c, a value x has the residual
//   origin + (x - origin - location . c) exp(-scale . c).
// The effects are those at which the rows beyond several quantiles of the
// residuals are unrelated to c. Only counts enter, so heavy tails do no harm.
#pragma once

#include "../numerics/eigen.h"
#include "../numerics/parallel.h"
#include "../sample/sample.h"

namespace jointtail {

// An additive effect has a location alone, and a multiplicative one a scale
// about the origin 0. The third form has both, about the median.
enum class EffectForm { kAdditive, kMultiplicative, kBoth };

enum class ScaleCurve { kExponential, kPower, kLinear };

struct EffectFit {
  double origin;
  Eigen::VectorXd effects;  // the location's, then the scale's
  Eigen::MatrixXd covariance;
  double misfit;  // chi-squared, for independent rows
  Index parameters;
  Vector residuals;  // of the rows above the atom
};

// `design` has centred columns, and a row for each row of the sample; `logged`
// takes its place in a scale that is a power. Values at or below `atom` are
// left out. The scale's effects stay as in `fixed`, except where that is 0.
EffectFit fit_effect(const Sample& sample, Index j,
                     const Eigen::MatrixXd& design,
                     const Eigen::MatrixXd& logged, ScaleCurve scale,
                     double atom, EffectForm form, const Vector& fixed,
                     const Runtime& runtime);

}  // namespace jointtail
