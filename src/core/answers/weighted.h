// Means, levels and shortfalls of weighted values.
#pragma once

#include "../numerics/types.h"

namespace jointtail {

// What is wanted of a response.
struct Measure {
  enum class Kind {
    kMean,
    kLevel,      // that a share p of the rows pass
    kShortfall,  // the mean of those rows
    kPeak        // the level that a share p of the events pass, in some row
  };
  Kind kind;
  Vector p;               // empty for a mean
  double rate_error = 0;  // of the log of the number of events a year
  bool unbounded = false;  // a mean that may be infinite
};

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

  // A figure for each p, or one for a mean.
  Vector figures(Measure::Kind kind, const Vector& p) const;

 private:
  const double* values_;
  const double* weights_;
  Index count_;
  double mass_ = 0;
};

}  // namespace jointtail
