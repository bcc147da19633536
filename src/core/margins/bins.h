// The counts on which every tail of a column is scored.
#pragma once

#include "../sample/column.h"

namespace jointtail {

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

// The factor by which copied rows raise the variance of the share that the top
// `above` are of the top `end`.
double copy_factor(const Column& column, Index above, Index end);

}  // namespace jointtail
