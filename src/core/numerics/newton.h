// The one optimiser: Newton's method on a polytope of up to three dimensions.
#pragma once

#include <array>
#include <functional>

#include "types.h"

namespace jointtail {

constexpr int kMaxParameters = 3;
using Parameters = std::array<double, kMaxParameters>;

// The half-space dot(normal, x) <= limit.
struct Constraint {
  Parameters normal;
  double limit;
  double slack(const Parameters& x) const {
    return limit - normal[0] * x[0] - normal[1] * x[1] - normal[2] * x[2];
  }
};

struct Region {
  int dim;
  std::vector<Constraint> constraints;
};

Region box(const Vector& lower, const Vector& upper);

// An objective and its derivatives. A value that is not finite marks a point
// to step back from.
struct Quadratic {
  double value = 0;
  Parameters gradient{};
  std::array<Parameters, kMaxParameters> hessian{};
};

struct Optimum {
  Parameters x{kNaN, kNaN, kNaN};
  double value = kInf;
  bool converged = false;
  bool on_bound = false;
};

using Objective = std::function<Quadratic(const Parameters&)>;

// A local minimum, from a `start` inside the region.
Optimum minimise(const Objective& objective, const Region& region,
                 const Parameters& start);

}  // namespace jointtail
