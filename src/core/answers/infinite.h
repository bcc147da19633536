// Means that do not exist.
#pragma once

#include "inquiry.h"

namespace jointtail {

// Saved years hold these numbers.
enum class Infinite { kBelow = -1, kNo = 0, kAbove = 1, kBoth = 2 };

inline Infinite either(Infinite a, Infinite b) {
  return a == Infinite::kNo || a == b ? b
         : b == Infinite::kNo         ? a
                                      : Infinite::kBoth;
}

// For each draw, the ways in which the mean of a response is infinite.
std::vector<Infinite> infinite_means(Inquiry& inquiry, Index response);

// Makes those draws infinite, and the centre if most are. It returns their
// share.
double open_ends(Values& values, const std::vector<Infinite>& ways,
                 Measure::Kind kind);

}  // namespace jointtail
