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
// alone. The third form has both.
enum class EffectForm { kAdditive, kMultiplicative, kBoth };

enum class ScaleCurve { kExponential, kPower, kLinear };

struct EffectModel {
  EffectForm form;
  ScaleCurve scale;
  double origin;
  Vector fixed;  // the scale's effects, and 0 for those that are to be fitted
};

struct EffectFit {
  Eigen::VectorXd effects;  // the location's, then the scale's
  Eigen::MatrixXd covariance;
  double misfit;  // chi-squared, for independent rows
  Index moments;
  Index parameters;
  Vector residuals;  // of the rows above the atom
  // Those residuals, dealt out among all the rows' covariates, should give back
  // the record's extremes. This is the deviance of the worst of a few counts.
  double tail_misfit = 0;
};

// `design` has centred columns, and a row for each row of the sample; `logged`
// takes its place in a scale that is a power. Values at or below `atom` are
// left out.
EffectFit fit_effect(const Sample& sample, Index j,
                     const Eigen::MatrixXd& design,
                     const Eigen::MatrixXd& logged, double atom,
                     const EffectModel& model, const Runtime& runtime);

}  // namespace jointtail
