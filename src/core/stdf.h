// Estimators of the stable tail dependence function L, numbered as in
// Fougeres, de Haan and Mercadier (2015).
#pragma once

#include "sample.h"

namespace jointtail {

enum class StdfMethod { kCorrected, kRatio, kEmpirical };

struct StdfSettings {
  StdfMethod method;
  double a;
  double rho;
  Index k_rho;
};

// The estimator at x for each k, kept between max(x) and sum(x).
Vector stdf_path(const Sample& sample, const StdfSettings& settings,
                 const Vector& x, const std::vector<int>& k);

// The median of that path.
double stdf_median(const Sample& sample, const StdfSettings& settings,
                   const Vector& x, const std::vector<int>& k);

// L(a x) / a - L(x) by the empirical estimator, which estimates the bias.
double stdf_difference(const Sample& sample, const Vector& x, double a,
                       Index k);

// The value of a and r that the authors use in (22).
constexpr double kRhoScale = 0.4;

// Equation (22) at (1, ..., 1) with r = a; NaN if a difference vanishes.
double stdf_rho(const Sample& sample, double a, Index k_rho);

// The value of rho to use, given that estimate.
double stabilise_rho(double estimate);

}  // namespace jointtail
