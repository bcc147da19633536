// Tail dependence between every pair of many columns.
#pragma once

#include "../numerics/parallel.h"
#include "sample.h"

namespace jointtail {

// Column-major `dim` by `dim` matrices, zero on entry.
struct PairTables {
  double* joint;  // rows extreme in both columns
  double* chi;
  double* eta;
  // A `dim` by 4 matrix: each column's number of values, its least and greatest
  // value, and the longest run of ties among its extremes.
  double* columns;
};

// A value is extreme if it is in the top `share` of its column's values that
// are not NaN. `values` is column-major, n by dim; `signs` holds -1 for a
// column whose lower tail is wanted and 1 otherwise.
void tail_pairs(const double* values, Index n, const Vector& signs,
                double share, const Runtime& runtime, const PairTables& out);

}  // namespace jointtail
