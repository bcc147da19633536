// Sums over the concomitants of the largest values of column 0, numbered as
// in Fougeres and Soulier (2008).
#pragma once

#include "../sample/sample.h"

namespace jointtail {

struct ConditionalFit {
  double threshold;    // u, the (k + 1)-th largest X
  double mean_excess;  // (23)
  double psi_moment;   // (22), with the moment estimator of the shape
  double m;            // (24)
  double a;            // the spread of Y about m
  double rho;          // (30)
  double a_product;    // (31)
  double beta;         // (33)
  double c;            // (34)
  double sigma;        // (35)
};

// The published estimators for each k, from running sums. Rows tied at the
// threshold share the places that remain, so their order does not matter.
// (33) to (35) are NaN unless the threshold is positive.
std::vector<ConditionalFit> conditional_path(const Sample& sample,
                                             const std::vector<int>& k);

// Replaces beta and c by a likelihood fit to the tail of X, and sigma by the
// spread of residuals that are each scaled at their own X.
ConditionalFit correct_conditional(const Sample& sample, Index k,
                                   ConditionalFit fit);

// How many of the largest X that likelihood fit uses.
Index conditional_tail_size(Index n, Index k);

}  // namespace jointtail
