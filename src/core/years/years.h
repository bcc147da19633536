// From a posterior of rows to a posterior of years.
#pragma once

#include "../answers/formulas.h"
#include "compound.h"

namespace jointtail {

// One column of the years: an amount of each row, and what a year keeps of it.
struct YearColumn {
  const Inquiry& amount;
  Summary summary;
  Vector lasting;  // the scores that show its episodes; empty without any
};

// The draws have equally many years, one draw after another.
struct WeightedYears {
  Vector values;  // column after column
  Vector weights;
};

struct Years {
  WeightedYears central;
  WeightedYears drawn;
  // For each column and draw, the sign of an infinite mean, or else 0.
  std::vector<Vector> infinite;
};

// `laws` are those of the estimate and then of each interval draw.
Years simulate_years(const std::vector<YearColumn>& columns,
                     const std::vector<CountLaw>& laws);

}  // namespace jointtail
