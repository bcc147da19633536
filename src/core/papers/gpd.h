// The generalised Pareto likelihood, profiled down to one dimension.
//
// With ratio = shape / scale fixed, log(1 + ratio * y) / ratio is exponential
// with mean `scale`. Its sample mean is therefore the best scale, and only the
// ratio is left to search for (Grimshaw, 1993).
#pragma once

#include "../numerics/simd.h"
#include "../sample/sample.h"

namespace jointtail {

struct GpdFit {
  double scale;
  double shape;
  double deviance;
  bool converged;
};

// Maximum likelihood with shape >= -1. The excesses are positive.
GpdFit fit_gpd(const Vector& excesses, Kernel kernel);

// The best scale for each ratio. Every ratio is above -1 / max(excesses).
Vector gpd_scales(const Vector& excesses, const Vector& ratios, Kernel kernel);

}  // namespace jointtail
