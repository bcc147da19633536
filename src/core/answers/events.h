// What the sampler draws, and what it learns of it.
#pragma once

#include "source.h"

namespace jointtail {

// What was drawn at random. Every draw of the law makes its own peaks of it.
struct Events {
  std::vector<Picks> picks;                // from each source
  std::vector<std::vector<Index>> paired;  // each event's pick from each
  Vector weights;
  std::vector<int> places;  // as in Peaks
  std::vector<int> donors;
  // Of the storms from the parametric copula, which come first. They are empty
  // unless draws are to reweight them.
  std::vector<Lenders> lenders;

  Index size() const { return length(weights); }
};

// Each event's part in an answer.
struct Importance {
  Vector parts;
  // The row of each storm's donor that adds most to its part. It is empty
  // unless storms have places.
  std::vector<int> leading;
};

}  // namespace jointtail
