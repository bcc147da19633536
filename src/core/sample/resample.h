// The one resampling engine.
#pragma once

#include "../numerics/parallel.h"
#include "../numerics/random.h"
#include "sample.h"

namespace jointtail {

struct Plan {
  Index replicates = 0;  // zero evaluates the sample itself, once
  Index block = 1;       // above one needs every row, in time order
  Seed seed{};
  Runtime runtime;
};

// Receives a sample and its zero-based replicate number.
using Statistic = std::function<Vector(const Sample&, Index)>;

// The statistic on each circular block bootstrap sample.
std::vector<Vector> resample(const Sample& sample, const Plan& plan,
                             const Statistic& statistic);

}  // namespace jointtail
