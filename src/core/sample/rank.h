// The one ranking routine.
#pragma once

#include "sample.h"

namespace jointtail {

struct Ranked {
  double depth;  // mid-rank from the top
  Index row;
};

// Writes the mid-rank of each value, counted from the top, and the one-based
// rows from the largest value down. No value may be NaN.
void rank_column(const double* values, Index n, double* depths, int* order);

// The entries whose depth is at most `limit`, from the top. NaN is skipped.
std::vector<Ranked> rank_top(const double* values, Index n, double limit);

// The largest values, unsorted and with ties kept whole: more than `depth` of
// them, and more than lie above `level`. The result is empty if a value is not
// finite, or in the rare case that a quick guess at the cut falls short.
Vector head_of(const double* values, Index n, double depth, double level);

}  // namespace jointtail
