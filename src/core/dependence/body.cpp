#include "body.h"

#include <algorithm>
#include <cmath>

namespace jointtail {

bool in_body(const double* shares, const Vector& threshold) {
  for (Index j = 0; j < length(threshold); ++j) {
    if (shares[j] < threshold[j]) return false;
  }
  return true;
}

Body::Body(const Sample& sample, const std::vector<Vector>& thresholds)
    : dim_(sample.dim), totals_(thresholds.size(), 0.0) {
  // Rows deeper than this in every column are kept in inverse proportion to
  // their depth, and weighted to make up for it.
  const double kept_depth = 60000 / real(dim_);
  std::vector<Column> columns;
  for (Index j = 0; j < dim_; ++j) columns.emplace_back(sample, j);
  double owed = 0.5;
  for (Index row = 0; row < sample.rows; ++row) {
    double depth = kInf;
    bool complete = true;
    for (Index j = 0; j < dim_; ++j) {
      depth = std::min(depth, sample.depth(row, j));
      complete = complete && sample.value(row, j) > -kInf;
    }
    if (!complete) continue;
    const double weight = std::max(depth / kept_depth, 1.0);
    owed += 1 / weight;
    if (owed < 1) continue;
    owed -= 1;
    for (const Column& column : columns)
      shares_.push_back(column.share_of_row(row));
    Index first = 0;
    while (first < length(thresholds) &&
           !in_body(shares(size()), thresholds[first]))
      ++first;
    for (Index t = first; t < length(thresholds); ++t) totals_[t] += weight;
    weights_.push_back(weight);
    first_threshold_.push_back(first);
  }
}

Vector Body::frequencies(const Box& box) const {
  Vector inside(totals_.size() + 1, 0.0);
  for (Index i = 0; i < size(); ++i) {
    const double* u = shares(i);
    Index j = 0;
    Index counted = 0;
    for (; j < dim_ && u[j] < box.required[j]; ++j)
      counted += static_cast<Index>(u[j] < box.counted[j]);
    if (j == dim_ && counted >= box.at_least)
      inside[first_threshold_[i]] += weights_[i];
  }
  double reached = 0;
  for (Index t = 0; t < length(totals_); ++t) {
    reached += inside[t];
    inside[t] = reached / totals_[t];
  }
  inside.pop_back();
  return inside;
}

}  // namespace jointtail
