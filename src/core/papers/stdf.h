// Estimators of the stable tail dependence function L, numbered as in
// Fougeres, de Haan and Mercadier (2015).
#pragma once

#include "../sample/count.h"

namespace jointtail {

enum class StdfMethod { kCorrected, kRatio, kEmpirical, kPublished };

struct StdfSettings {
  StdfMethod method;
  double a;
  double rho;
  Index k_rho;
  double r;
  Event event = Event::kEither;  // kBoth estimates the tail copula R instead
};

// The estimator at x for each k, kept between max(x) and sum(x), or for R
// between 0 and min(x). The published one estimates rho at x itself.
Vector stdf_path(const Sample& sample, const StdfSettings& settings,
                 const Vector& x, const std::vector<int>& k);

// The median of that path.
double stdf_median(const Sample& sample, const StdfSettings& settings,
                   const Vector& x, const std::vector<int>& k);

// L(a x) / a - L(x) by the empirical estimator, which estimates the bias.
double stdf_difference(const Sample& sample, const Vector& x, double a, Index k,
                       Event event = Event::kEither);

// Equation (22) at x; NaN if a difference vanishes. The authors take a = 0.4
// there, whatever the estimator's own a is.
double stdf_rho(const Sample& sample, const Vector& x, double r, Index k_rho);

// The value of rho to use, given that estimate.
double stabilise_rho(double estimate);

}  // namespace jointtail
