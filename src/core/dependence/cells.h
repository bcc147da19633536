// The form in which ranks reach the dependence models.
#pragma once

#include "../sample/column.h"

namespace jointtail {

// A stretch of a column, in units of its cells: 0 is the top of the column, and
// cell i runs from i to i + 1.
struct Span {
  double from;
  double to;
};

// One column, cut at exceedance probabilities that double up to `share`. Cuts
// never split ties, so a cell may be empty. The last cell is the body.
//
// A row's state is what is known of its cell: the cell itself, or for a
// censored value that it lies above some point, or for a missing one nothing.
class Cells {
 public:
  Cells(const Sample& sample, Index j, double share, Index cuts);

  Index count() const { return length(edges_) - 1; }
  // The exceedance probabilities that bound the cells, from 0 to 1.
  const Vector& edges() const { return edges_; }

  Index states() const { return count() * (kParts + 1) + 1; }
  Index body() const { return count() - 1; }
  Index missing() const { return states() - 1; }
  Index state(Index row) const {
    const bool plain = sample_.depth(row, j_) > outer_depth_ && !incomplete_;
    return plain ? body() : look_up(row);
  }
  // The cells from `merged` on count as one, which censors the model there.
  Span span(Index state, Index merged) const;

 private:
  // A censored value's place within its cell is kept to one part in this many.
  static constexpr Index kParts = 8;
  Index look_up(Index row) const;

  Sample sample_;
  Index j_;
  Column column_;
  Vector edges_;
  Vector depths_;  // the number of values beyond each cut
  double outer_depth_;
  bool incomplete_;
};

// The number of cuts that leaves about three rows beyond the highest.
Index cut_count(Index depth);

}  // namespace jointtail
