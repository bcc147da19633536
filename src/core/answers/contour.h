// Closed convex contours, described by how far out each of their tangents lies.
#pragma once

#include "../numerics/types.h"

namespace jointtail {

// The tangents of the set that lies within all of `levels`. The `angles` rise
// once around the circle.
Vector tightened(const Vector& angles, const Vector& levels);

}  // namespace jointtail
