// From a column to draws of its tail, averaged over thresholds and kinds.
#pragma once

#include "bins.h"
#include "extreme_fit.h"
#include "tail.h"

namespace jointtail {

// The number of values beyond the lowest threshold. `inflation` is the factor
// by which clusters raise the variance of a count.
Index default_depth(Index size, double inflation);

struct MarginFit {
  // From the lightest tail to the heaviest. Empty if the column has too few
  // distinct values.
  std::vector<MarginDraw> draws;
  // For each threshold, its depth and the weights of the three kinds of tail.
  std::vector<Vector> weights;
};

// Block maxima may also follow an extreme-value law.
enum class Kept { kAll, kMaxima };
MarginFit fit_margin(const Column& column, Index depth, double inflation,
                     Kept kept = Kept::kAll, const Knowledge& known = {});

}  // namespace jointtail
