// Episodes: runs of extreme rows that no long calm separates.
//
// `times` increase, and two rows belong to one episode when they are at most
// `gap` apart.
#pragma once

#include "sample.h"

namespace jointtail {

// The calm after which extreme rows at `times` return no faster than they do
// after a longer one. `step` is the time between the record's `rows`.
double choose_gap(const Vector& times, double step, Index rows);

}  // namespace jointtail
