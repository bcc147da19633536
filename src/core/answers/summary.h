// A value for each draw, and the one way from there to an interval.
#pragma once

#include "../numerics/types.h"

namespace jointtail {

struct Values {
  double centre = kNaN;
  Vector draws;  // empty if no interval is wanted
};

struct Interval {
  double estimate;
  double lower;
  double upper;
};

// Percentiles of the draws, stretched if need be to hold the estimate.
Interval summarise(Values values, double confidence);

// The same for a probability. A joint event is limited by whichever margin a
// draw makes lightest, so with more than two `columns` the draws fall below the
// estimate, which the same noise has already lowered once. The upper end makes
// up the difference.
Interval summarise_probability(Values values, double confidence, Index columns);

// part / whole, draw by draw; NaN where the whole is 0.
Values conditional(Values part, const Values& whole);

// The values of `from`, in the order of size that `like` has.
Vector in_order_of(Vector from, const Vector& like);

// `value`, with its odds within `ceiling` multiplied by exp(noise).
double move_odds(double value, double ceiling, double noise);

}  // namespace jointtail
