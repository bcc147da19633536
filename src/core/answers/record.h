// The record as questions read it.
#pragma once

#include "hold.h"
#include "posterior.h"

namespace jointtail {

// The values are those under the covariates that the question is about. Every
// fit has a record, whether or not it has a posterior.
struct Record {
  Sample sample;
  Clock clock;
  Witness witness = Witness::kObserved;
  // Whether answers average over covariates. No margin then stands alone.
  bool averaged = false;

  // Whether no value is missing or censored.
  bool complete() const {
    for (Index j = 0; j < sample.dim; ++j) {
      if (sample.top(sample.rows - 1, j) == -kInf) return false;
    }
    return sample.censored == nullptr;
  }
  // Where a column's milder levels start from.
  double middle(Index j) const {
    return sample.top(std::min(Column(sample, j).size() / 2, sample.rows - 1),
                      j);
  }
};

// The milder and the harsher versions of some levels. At place 1 they are the
// levels themselves, and at 0 each is its column's middle. A level that is
// milder than the middle stays as it is.
class Ray {
 public:
  Ray(const Record& record, Levels levels);

  Levels at(double place) const;
  // The furthest place at which each row is in the event.
  RowScores scores() const;
  // The number of columns that take part.
  Index columns() const;

  // Levels on one ray have the same direction, and differ in length.
  const Vector& direction() const { return direction_; }
  double length() const { return length_; }

 private:
  Vector scores(bool raise_censored) const;

  const Record& record_;
  Levels levels_;
  Vector middles_;
  Vector direction_;
  double length_ = 0;
};

}  // namespace jointtail
