// Means, levels and shortfalls of weighted values.
#pragma once

#include "types.h"

namespace jointtail {

// A view. A value of NaN is one that fails the question's condition, and is
// left out.
class Weighted {
 public:
  Weighted(const double* values, const double* weights, Index count);

  // The weight of the values that meet the condition. All else is given that.
  double mass() const { return mass_; }
  double mean() const;
  double share_above(double level) const;

  // The least levels that are passed with probabilities of at most `p`.
  Vector levels(const Vector& p) const;

  // The means of the top shares `p`.
  Vector shortfalls(const Vector& p) const;

 private:
  const double* values_;
  const double* weights_;
  Index count_;
  double mass_ = 0;
};

// Makes the weighted sum of `x` a `total`, or with no `x` makes the weights sum
// to 1. The weights that add most to it change most.
void calibrate(double* weights, Index count, const double* x = nullptr,
               double total = 1);

// How often each item comes in a sample of `count`: in proportion to its
// `sizes`, but at `most` so often.
Vector inclusions(const Vector& sizes, Index count, double most);

}  // namespace jointtail
