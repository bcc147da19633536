// Equally likely events of a law that meet a condition.
#pragma once

#include "inquiry.h"

namespace jointtail {

// With whole storms, an event is drawn for having such a row at all. Otherwise
// it is drawn for each of them.
enum class Extent { kRow, kStorm };

struct Scenarios {
  Peaks peaks;    // empty if the condition is impossible
  Vector values;  // of a row in each that meets it, column after column
  double error;   // of sampling
};

// The one response of `question` is NaN where the condition fails. Unless
// nothing is `varied`, each scenario has a draw of its own. The mean of a
// Bayesian bootstrap is the record itself, so scenarios need none.
Scenarios scenarios_of(const Law& law, const Question& question, Index count,
                       Extent extent, const Effort& effort);

}  // namespace jointtail
