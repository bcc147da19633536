// Conversions for the recommended fit.
#pragma once

#include "core/joint/posterior.h"
#include "glue.h"

namespace jointtail {

// A margin's draws cross as a matrix with a row for each.
Rcpp::NumericMatrix from_margin_draws(const std::vector<MarginDraw>& draws);
Margin as_margin(const Sample& sample, const Rcpp::List& margin, Kernel kernel);

// From the handle that cpp_posterior() returns.
const Posterior& as_posterior(SEXP handle);

// Margins and posteriors make tables as they go, so their questions take one
// thread.
inline Runtime on_one_thread(const Rcpp::List& plan) {
  return {1, as_runtime(plan).poll};
}

// R counts from 1, and the core from 0.
std::vector<Index> as_positions(const std::vector<int>& numbers);

}  // namespace jointtail
