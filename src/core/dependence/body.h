// The observed rows, which stand for the distribution where no column is
// extreme.
#pragma once

#include "../sample/column.h"
#include "dependence.h"

namespace jointtail {

class Body {
 public:
  // `thresholds` holds each column's share beyond each threshold, lowest first.
  // Rows with a missing value are left out, and a long record is thinned.
  Body(const Sample& sample, const std::vector<Vector>& thresholds);

  // The weight of the rows below threshold t.
  double total(Index t) const { return totals_[t]; }

  // For each threshold, the share of the rows below it that lie in the box.
  Vector frequencies(const Box& box) const;

 private:
  Index size() const { return length(weights_); }
  const double* shares(Index i) const { return &shares_[i * dim_]; }

  Index dim_;
  Vector weights_;
  Vector shares_;
  // The lowest threshold that each row is below, which may be past the last
  // one.
  std::vector<Index> first_threshold_;
  Vector totals_;
};

// Whether every one of `shares` is below `threshold`.
bool in_body(const double* shares, const Vector& threshold);

}  // namespace jointtail
