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
#include "student.h"

namespace jointtail {

class SmoothedRecord {
 public:
  SmoothedRecord(const Donors& donors, const StudentScale& scale,
                 double bandwidth, Index size);

  Index size() const { return length(weights_); }
  Index dim() const { return dim_; }
  double weight(Index point) const { return weights_[point]; }
  // Its donor's row in the record, and label.
  Index row(Index point) const { return rows_[point]; }
  Index label(Index point) const { return labels_[point]; }

  // A point's exceedance probability, at a `place` from 0 to 1 in its stretch.
  double share(Index point, Index column, double place = 0.5) const {
    return above_[column * size() + point] + place * weights_[point];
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
  // Column after column: the weight above each point, and the points from the
  // top down, counted from 1.
  Vector above_;
  std::vector<int> order_;
};

}  // namespace jointtail
