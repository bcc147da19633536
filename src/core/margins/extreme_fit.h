// The generalised extreme-value law of a whole sample of yearly maxima.
#pragma once

#include "../sample/column.h"
#include "tail.h"

namespace jointtail {

// A number of events that went unrecorded because they stayed below a level.
struct Unrecorded {
  double level;
  double count;
};

// As many draws as the law deserves of kDraws. There are none if it does not
// fit, or if the column has censored values or an atom.
std::vector<MarginDraw> extreme_draws(const Column& column, double inflation,
                                      const std::vector<Unrecorded>& history);

}  // namespace jointtail
