// The smoothed record: a kernel estimate of a copula, as weighted points.
//
// On a Student scale each donor has a direction and a radius. A point has a new
// radius, from the Student law, and nearly the direction of a donor whose
// radius has nearly that rank. An elliptical law would be left as it is.
//
// In each column a point fills a stretch of exceedance probabilities as long as
// its weight, so the margins are exactly uniform: it is a checkerboard copula.
#pragma once

#include "../dependence/dependence.h"
#include "kernel.h"

namespace jointtail {

class SmoothedRecord {
 public:
  // The donors hold minus the columns that are `turned`, and the points do not.
  SmoothedRecord(const Donors& donors, const StudentScale& scale,
                 const DonorKernel& kernel, Index size,
                 const std::vector<bool>& turned = {});

  Index size() const { return length(weights_); }
  Index dim() const { return dim_; }
  double weight(Index point) const { return weights_[point]; }
  // Its donor's row in the record, and label.
  Index row(Index point) const { return rows_[point]; }
  Index label(Index point) const { return labels_[point]; }

  // A point's share, at a `place` from 0 to 1 down its stretch.
  Share share(Index point, Index column, double place = 0.5) const {
    const double edge = edges_[column * size() + point];
    return {edge < 0 ? Tails::kLower : Tails::kUpper,
            std::abs(edge + place * weights_[point])};
  }
  // The weight of the points above it.
  double above(Index point, Index column) const {
    const double edge = edges_[column * size() + point];
    return edge < 0 ? 1 + edge : edge;
  }

  // Coordinates in which the points are close to independent standard normals.
  const float* normals(Index point) const { return &normals_[point * dim_]; }

  double probability(const Box& box) const;

  // The points that are at least partly in a box.
  std::vector<Index> points_in(const Box& box) const;

 private:
  void rank(const Vector& scores);

  Index dim_;
  Vector weights_;
  std::vector<Index> rows_;
  std::vector<Index> labels_;
  std::vector<float> normals_;
  // Column after column: the top of each point's stretch, and the points from
  // the top down, counted from 1. In the upper half the edge is the weight
  // above it, and in the lower half minus the weight below it.
  Vector edges_;
  std::vector<int> order_;
};

}  // namespace jointtail
