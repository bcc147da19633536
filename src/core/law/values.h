// A property of the central law and of each draw, and its credible interval.
#pragma once

#include "../numerics/types.h"

namespace jointtail {

struct Values {
  double centre = kNaN;
  Vector draws;  // empty if no interval is wanted
  // The draws of a mean that are infinite both ways. They count at both ends.
  Index undefined = 0;
};

struct Interval {
  double estimate;
  double lower;
  double upper;
};

// The nearest order statistics of the draws that are not NaN. The central law
// is one of the laws that the interval spans.
Interval summarise(Values values, double confidence);

// Applies `f` to the centres, and to each draw, of two values.
template <typename Function>
Values combined(Values first, const Values& second, const Function& f) {
  first.centre = f(first.centre, second.centre);
  for (Index b = 0; b < length(first.draws); ++b)
    first.draws[b] = f(first.draws[b], second.draws[b]);
  return first;
}

// The factor by which a draw moves a rate whose logarithm has a standard
// `error`. It is 1 at the centre.
double rate_factor(Index draw, double error);

// A rate with that further error in its draws.
Values with_rate_error(Values rate, double error);

}  // namespace jointtail
