// Answers from sampled events: means, probabilities, levels and shortfalls.
#pragma once

#include "infinite.h"

namespace jointtail {

struct Figure {
  Values value;
  // For a mean, the share of the events in which some row is above 0. For a
  // level, the share in which one passes it.
  Values events;
  double rows;       // the share of the rows that pass a level
  double condition;  // the share of the rows that meet the condition
};

// What a sampled answer should be read with.
struct Caveats {
  // Relative errors of sampling, in the estimate and in a draw.
  double error = 0;
  double drawn_error = 0;
  // For each column, the share of the answer that comes from its lowest values.
  Vector from_bottom;
  double infinite = 0;  // the posterior probability of an infinite mean
};

struct Figures {
  std::vector<Figure> figures;  // for each response in turn, one for each p
  Caveats caveats;
};

Figures figures_of(const Law& law, const Question& question,
                   const Measure& measure, const Effort& effort);

Caveats caveats_of(Inquiry& inquiry);

}  // namespace jointtail
