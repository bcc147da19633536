// Closed convex contours, described by how far out each of their tangents lies.
#pragma once

#include <array>

#include "durations.h"
#include "record.h"

namespace jointtail {

struct Reach {
  Interval level;
  double spread;  // the level's standard error
  double p;       // per row
};

// How far the projection of two `columns` on `normal` reaches, by its own tail,
// at each of some probabilities, or `from_rate` rates of episodes.
std::vector<Reach> projection_reach(const Record& record,
                                    std::array<Index, 2> columns,
                                    std::array<double, 2> normal,
                                    const Vector& rarities, bool from_rate,
                                    double confidence);

// The tangents of a convex set that are nearest to `levels`, in the squares of
// their distances over `spreads`. The `angles` rise once around the circle.
Vector nearest_convex(const Vector& angles, Vector levels,
                      const Vector& spreads);

// The tangents of the set that lies within all of `levels`.
Vector tightened(const Vector& angles, const Vector& levels);

}  // namespace jointtail
