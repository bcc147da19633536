// The generalised extreme-value law of a whole sample of yearly maxima.
#pragma once

#include "../sample/column.h"
#include "tail.h"

namespace jointtail {

// As many draws as the law deserves of kDraws. There are none if it does not
// fit, or if the column has censored values or a pile.
std::vector<MarginDraw> extreme_draws(const Column& column, double inflation);

}  // namespace jointtail
