// Levels, shortfalls and means of weighted values.
#pragma once

#include "../numerics/types.h"

namespace jointtail {

// What is wanted of a response, once it is confined between `floor` and `cap`
// as a layer is: its levels at `p`, its means beyond them, or its mean.
struct Measure {
  enum class Kind { kLevel, kShortfall, kMean };
  Kind kind;
  Vector p;
  Vector spread;  // of log(p), where p comes from a return period
  double floor = -kInf;
  double cap = kInf;
};

// The measure of `count` values with `weights`, for each p.
Vector weighted_figures(const double* values, const double* weights,
                        Index count, const Measure& measure);

}  // namespace jointtail
