// Answers from sampled events: means, probabilities, levels and shortfalls.
#pragma once

#include "inquiry.h"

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
  double error = 0;  // of sampling, and relative
  // For each column, the share of the answer that comes from its lowest values.
  Vector from_bottom;
  double infinite = 0;  // the posterior probability of an infinite mean
};

struct Figures {
  std::vector<Figure> figures;  // for each response in turn, one for each p
  Caveats caveats;
};

Figures figures_of(const Law& law, const Question& question,
                   const Measure& measure, Varied varied,
                   const Runtime& runtime);

Vector bottom_shares(Inquiry& inquiry);

// For each draw, 1 or -1 if the mean of a response is infinite with that sign,
// and otherwise 0.
Vector infinite_means(Inquiry& inquiry, Index response);

// Makes the draws infinite that `signs` marks, and the centre if most are. It
// returns their share.
double open_ends(Values& values, const Vector& signs, Measure::Kind kind);

}  // namespace jointtail
