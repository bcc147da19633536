// Conditional excesses.
#include "core/papers/conditional.h"
#include "glue.h"

using namespace jointtail;

// A row for each replicate, holding the members of ConditionalFit for each k
// in turn.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_conditional(const Rcpp::List& data,
                                    const std::vector<int>& k, bool correct,
                                    const Rcpp::List& plan) {
  return from_rows(resample(
      as_sample(data), as_plan(plan), [&](const Sample& sample, Index) {
        const std::vector<ConditionalFit> path = conditional_path(sample, k);
        Vector result;
        for (Index i = 0; i < length(k); ++i) {
          const ConditionalFit f =
              correct ? correct_conditional(sample, k[i], path[i]) : path[i];
          result.insert(result.end(),
                        {f.threshold, f.mean_excess, f.psi_moment, f.m, f.a,
                         f.rho, f.a_product, f.beta, f.c, f.sigma});
        }
        return result;
      }));
}
