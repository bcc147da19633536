// Bivariate peaks over threshold.
#include "core/papers/pot.h"
#include "glue.h"

using namespace jointtail;

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_pot_theta(const Rcpp::List& data,
                                  const std::vector<double>& k,
                                  const Rcpp::List& plan) {
  return from_rows(resample(as_sample(data), as_plan(plan),
                            [&](const Sample& sample, Index) {
                              return Vector{pot_theta(sample, {k[0], k[1]})};
                            }));
}

// `theta` has an element for each replicate.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_pot_extended(const Rcpp::List& data,
                                     const std::vector<double>& k,
                                     const std::vector<double>& theta,
                                     const Rcpp::List& p,
                                     const Rcpp::List& plan) {
  return resample_both(data, p, plan, [&](const Sample& sample, Index b) {
    return [pot = ExtendedPot(sample, {k[0], k[1]}, theta[b])](
               double p1, double p2) { return pot.both(p1, p2); };
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_pot_published(const Rcpp::List& data,
                                      const std::vector<double>& k, double k_n,
                                      bool ledford_tawn, const Rcpp::List& p,
                                      const Rcpp::List& plan) {
  return resample_both(data, p, plan, [&](const Sample& sample, Index) {
    return [&](double p1, double p2) {
      const double cdf = ledford_tawn
                             ? ledford_tawn_cdf(sample, k_n, p1, p2)
                             : published_cdf(sample, {k[0], k[1]}, k_n, p1, p2);
      return p1 + p2 - (1 - cdf);
    };
  });
}
