// Episodes: runs of extreme rows that no long calm separates.
//
// `times` increase, and two rows belong to one episode when they are at most
// `gap` apart.
#pragma once

#include "sample.h"

namespace jointtail {

// The episodes of the rows whose score is at least some level.
struct Rung {
  double rows;
  double episodes;
  double squares;  // the sum of the episodes' squared sizes
};

// Rungs at which the number of rows halves, from `rows` down to one episode.
// Tied scores stay together, and NaN is never extreme.
std::vector<Rung> episode_ladder(const double* times, const double* scores,
                                 Index n, Index rows, double gap);

// The calm after which extreme rows at `times` return no faster than they do
// after a longer one. `step` is the time between the record's `rows`.
double choose_gap(const Vector& times, double step, Index rows);

}  // namespace jointtail
