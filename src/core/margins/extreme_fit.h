// The generalised extreme-value law of a whole sample of yearly maxima.
#pragma once

#include <optional>

#include "../sample/column.h"
#include "tail.h"

namespace jointtail {

// A number of events that went unrecorded because they stayed below a level.
struct Unrecorded {
  double level;
  double count;
};

// A normal prior on the shape, in place of the usual one. If it is `stated`, it
// is for generalised Pareto and extreme-value tails alone. Otherwise a
// generalised Weibull tail has it for its shape at a typical excess.
struct ShapePrior {
  double mean;
  double sd;
  bool stated;
};

// What is known beside a column's values.
struct Knowledge {
  std::vector<Unrecorded> history;
  std::optional<ShapePrior> shape;
};

// As many draws as the law deserves of kDraws. There are none if it does not
// fit, or if the column has an atom or many censored values.
std::vector<MarginDraw> extreme_draws(const Column& column, double inflation,
                                      const Knowledge& known);

}  // namespace jointtail
