// The record's events on the normal scale, as the law learns from them.
#pragma once

#include "../numerics/eigen.h"
#include "../sample/sample.h"

namespace jointtail {

// They come in an order that owes nothing to that of the rows. Tied, censored
// and missing values have scores that are drawn given the other columns'.
struct Donors {
  Donors(const Sample& events, const std::vector<Index>& columns);

  Index size() const { return length(rows); }
  Index dim() const { return scores.cols(); }

  std::vector<Index> rows;
  Vector weights;  // they sum to 1
  // Copies of one observation share a label.
  std::vector<Index> labels;
  Eigen::MatrixXd scores;  // a row for each; large is extreme
  // The same, but as far apart as their values are across a gap in a margin.
  Eigen::MatrixXd spaced;
  double events;  // the independent ones in the whole record
  // The share of the extreme scores that stand for censored or missing values.
  double imputed = 0;
};

// The columns in groups that show no dependence on one another. Unless some
// columns do depend on each other, there is a single group.
std::vector<std::vector<Index>> independent_groups(const Donors& donors);

// The correlations of columns that have mean 0, with `weights` on the rows. A
// ridge keeps them invertible.
Eigen::MatrixXd correlations(const Eigen::MatrixXd& x, const Vector& weights);

}  // namespace jointtail
