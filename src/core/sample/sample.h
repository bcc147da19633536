// A ranked sample: the one form in which data reach every estimator.
#pragma once

#include "../numerics/types.h"

namespace jointtail {

// A view of three column-major `rows` by `dim` arrays that it does not own.
// Larger values are more extreme. `rows` is below `n` when only the head of a
// sample is held, that is, the rows near the top of some column. A missing
// value is minus infinity.
struct Sample {
  Index n;
  Index rows;
  Index dim;
  const double* values;
  const double* depths;  // mid-ranks counted from the top: 1 is the largest
  const int* order;      // one-based rows, from the largest value down
  const int* censored = nullptr;  // nonzero where a value is a lower bound
  // Where rows were copied to stand for events that went unrecorded: for each
  // row, the number of rows that its one observation stands for.
  const double* copies = nullptr;

  bool is_censored(Index row, Index j) const {
    return censored != nullptr && censored[j * rows + row] != 0;
  }
  double value(Index row, Index j) const { return values[j * rows + row]; }
  double depth(Index row, Index j) const { return depths[j * rows + row]; }
  // The row and the value at a zero-based position from the top of column j.
  Index row_at(Index position, Index j) const {
    return order[j * rows + position] - 1;
  }
  double top(Index position, Index j) const {
    return value(row_at(position, j), j);
  }
  // The number of values of column j strictly above `level`.
  Index count_above(double level, Index j) const {
    Index low = 0;
    Index high = rows;
    while (low < high) {
      const Index middle = (low + high) / 2;
      if (top(middle, j) > level) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
};

}  // namespace jointtail
