// The means that a measure rests on. They tell which events matter.
#pragma once

#include "batch.h"

namespace jointtail {

// A function of a response that is never negative.
struct Part {
  enum class Shape { kMet, kAbove, kReaching, kAtMost, kDistance, kExcess };
  Index response;
  Shape shape;
  double level;
  double share;      // of the proposal; at 0 its error does not count either
  double total = 0;  // its mean over the events
};

// Calls visit(part, values) for each part of some `responses`, with the part's
// value in each event. They are `known` parts, or else the batch's own.
using Visit = std::function<void(const Part&, const Vector& values)>;
void for_each_part(Batch& batch, const Measure& measure,
                   const std::vector<Index>& responses,
                   const std::vector<Part>* known, const Visit& visit);

// The row of the record that adds most to a part's value in one of a batch's
// storms. The part's response must be the one that was evaluated last.
int leading_row(const Batch& batch, const Measure& measure, const Part& part,
                Index event);

// At most `most` positions among `count`, evenly spread and with both ends.
std::vector<Index> some_of(Index count, Index most);

}  // namespace jointtail
