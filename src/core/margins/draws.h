// Choosing among a margin's draws, and putting them in order.
#pragma once

#include "extreme_fit.h"

namespace jointtail {

// `count` of the draws, by importance resampling. The bins know nothing of the
// periods whose level is beyond the `largest` value of all.
std::vector<MarginDraw> given_history(const std::vector<MarginDraw>& draws,
                                      double largest,
                                      const std::vector<Unrecorded>& history,
                                      Index count);

// In order of the largest value that each expects among `size`.
std::vector<MarginDraw> lightest_first(const std::vector<MarginDraw>& draws,
                                       double size);

}  // namespace jointtail
