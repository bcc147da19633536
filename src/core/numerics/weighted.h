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

}  // namespace jointtail
