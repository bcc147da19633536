// Asymptotic least squares, after Lescourret and Robert. Their point (x, y)
// is (1 / a, 1 / b) here, so that their Phi(x, y) is the tail copula R(a, b).
#pragma once

#include <array>

#include "../families/family.h"
#include "../sample/sample.h"

namespace jointtail {

enum class Normalisation { kRank, kPareto, kWeibull };
enum class Weighting { kIdentity, kTwoStep, kIterated };

using Point = std::array<double, 2>;

struct AlsSettings {
  Index k;
  std::array<Normalisation, 2> margins;
  std::vector<Point> points;
  Weighting weighting;
};

struct AlsFit {
  Optimum optimum;
  Vector empirical;
  Vector omega;       // column-major, at the estimate
  Vector covariance;  // column-major; NaN where a parameter is not identified
  double statistic;   // k times the optimally weighted distance
  int rank;           // the number of restrictions that Omega can weight
};

// The mean excess over the (k + 1)-th largest value, of logarithms for Pareto
// margins, where it is Hill's estimator.
double normalising_scale(const Sample& sample, Index j, Normalisation margin,
                         Index k);

// The number of exceedances of each point, divided by k.
Vector als_empirical(const Sample& sample, const AlsSettings& settings);

// Proposition 3.2: the limiting covariance of those, column-major.
Vector als_omega(const Copula& copula, const AlsSettings& settings);

// Fits the family of `copula`, whose parameters are ignored.
AlsFit fit_als(const Sample& sample, Copula copula,
               const AlsSettings& settings);

}  // namespace jointtail
