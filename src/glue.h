// Conversions from R's objects to the core's.
#pragma once

#include <Rcpp/Lightest>
#include <memory>

#include "core/families/family.h"
#include "core/numerics/simd.h"
#include "core/sample/resample.h"

namespace jointtail {

// A view of a tail_data object, valid while that object is.
Sample as_sample(const Rcpp::List& data);

// From the list that resample_plan() builds in R.
Runtime as_runtime(const Rcpp::List& plan);
Plan as_plan(const Rcpp::List& plan);
Kernel as_kernel(const Rcpp::List& plan);

Copula as_copula(const std::string& family, const Vector& theta = {});
// Member i takes its family and its parameters from element and row i.
std::vector<Copula> as_copulas(const std::vector<std::string>& family,
                               const Rcpp::NumericMatrix& theta);

// Unlike an Rcpp matrix, this may be read from any thread.
std::vector<Vector> as_rows(const Rcpp::NumericMatrix& matrix);
Rcpp::NumericMatrix from_rows(const std::vector<Vector>& rows);

// The two marginal probabilities of each point, with a row per replicate, go
// in; P(both) from make(sample, replicate)(p1, p2) comes out in the same shape.
template <typename Make>
Rcpp::NumericMatrix resample_both(const Rcpp::List& data, const Rcpp::List& p,
                                  const Rcpp::List& plan, const Make& make) {
  const std::vector<Vector> p1 = as_rows(p[0]);
  const std::vector<Vector> p2 = as_rows(p[1]);
  return from_rows(resample(as_sample(data), as_plan(plan),
                            [&](const Sample& sample, Index b) {
                              const auto both = make(sample, b);
                              Vector result(p1[b].size());
                              for (Index i = 0; i < length(result); ++i)
                                result[i] = both(p1[b][i], p2[b][i]);
                              return result;
                            }));
}

// For each replicate, a function of a point that is costly to make. R holds
// them by a handle, so that a search can evaluate the same replicates again and
// again.
using Replicates = std::vector<std::function<double(const Vector&)>>;

template <typename Make>
SEXP make_replicates(const Rcpp::List& data, const Rcpp::List& plan,
                     const Make& make) {
  const Plan settings = as_plan(plan);
  auto made =
      std::make_unique<Replicates>(std::max<Index>(settings.replicates, 1));
  resample(as_sample(data), settings, [&](const Sample& sample, Index b) {
    (*made)[b] = make(sample, b);
    return Vector{};
  });
  return Rcpp::XPtr<Replicates>(made.release());
}

}  // namespace jointtail
