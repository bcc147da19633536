// From a law of events to weighted years.
#pragma once

#include "../answers/figures.h"
#include "compound.h"

namespace jointtail {

// The draws have equally many years, one draw after another.
struct WeightedYears {
  Vector values;  // column after column
  Vector weights;
};

struct Years {
  WeightedYears central;
  WeightedYears drawn;
  std::vector<std::vector<Infinite>> infinite;  // for each column and draw
  Caveats caveats;
};

// Years that differ in their covariates are made in `parts`, of which this is
// one.
struct YearPart {
  Index number;
  Index parts;
};

// What the sampler aims at, for years of so many `events`.
Measure aims_for(Measure::Kind kind, double events);

// The responses of `amounts` are the columns. `counts` are those of the central
// law and then of each draw.
Years simulate_years(const Law& law, const Question& amounts,
                     const std::vector<Summary>& summaries,
                     const std::vector<CountLaw>& counts, YearPart part,
                     const Effort& effort);

}  // namespace jointtail
