// How covariates change the share of a column that is above its atom of zeros.
#pragma once

#include "../numerics/eigen.h"
#include "../sample/sample.h"

namespace jointtail {

// A regression of the odds, transformed by Box and Cox's (odds^b - 1) / b. Each
// row holds a constant, the terms, and last the bend b, where 0 is the
// logarithm. There is a row for the estimate, and then one for each draw.
std::vector<Vector> fit_above_atom(const Sample& sample, Index j,
                                   const Eigen::MatrixXd& design, double atom,
                                   Index block);

// The chance that a value of the regression stands for.
double chance_above_atom(double predictor, double bend);

}  // namespace jointtail
