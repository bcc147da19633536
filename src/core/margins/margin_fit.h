// From a column to draws of its tail, averaged over thresholds and kinds.
#pragma once

#include "../sample/column.h"
#include "tail.h"

namespace jointtail {

// The number of values beyond the lowest threshold. `inflation` is the factor
// by which clusters raise the variance of a count.
Index default_depth(Index size, double inflation);

// The stretch from `edge` up to the next bin's edge. Of the values that reach
// it, some stop in it and the others pass; a value censored inside it passes
// the part that it covers.
struct Bin {
  double edge;
  Index above;  // the number of values that reach the edge
  double stopped;
  double passed;
};

// From the lowest up, at depths that fall by a factor sqrt(2) from `depth`. The
// last bin only closes the one before it.
std::vector<Bin> tail_bins(const Column& column, Index depth, double inflation);

struct MarginFit {
  // From the lightest tail to the heaviest. Empty if the column has too few
  // distinct values.
  std::vector<MarginDraw> draws;
  // For each threshold, its depth and the weights of the two kinds of tail.
  std::vector<Vector> weights;
};

MarginFit fit_margin(const Column& column, Index depth, double inflation);

}  // namespace jointtail
