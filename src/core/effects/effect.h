// The map between a column's values and the residuals that its margin
// describes.
#pragma once

#include "../margins/margin.h"

namespace jointtail {

// Stands in place of a draw's number for the central estimate.
constexpr Index kCentral = -1;

// A context is one combination of the covariates. Under it, a value is
// shift + stretch * residual, on a scale that a known bound may bend.
struct Effect {
  // A row for each context: first the central value, then one for each draw.
  // They are empty for a column without covariates.
  std::vector<Vector> shift;
  std::vector<Vector> stretch;
  // A pile at the bottom, such as the zeros of rainfall, stays where it is.
  // `above_pile` multiplies the share of the values above it, and may be empty.
  double pile = -kInf;
  double pile_residual = -kInf;
  std::vector<Vector> above_pile;
  // Known limits. If `bent`, the margin describes -log(highest - value).
  double lowest = -kInf;
  double highest = kInf;
  bool bent = false;
  bool whole = false;  // every value is a whole number

  double residual(Index draw, Index context, double value) const;
  double value(Index draw, Index context, double residual) const;
  double share_factor(Index draw, Index context) const {
    return above_pile.empty() ? 1 : above_pile[context][draw + 1];
  }
};

// One tail of one column, on the scale of its values.
struct Side {
  Margin margin;
  Effect effect;

  double survival(Index draw, Index context, double value) const;
  // The level that is exceeded with probability p. The quick one reads the
  // central curve from a table.
  double level(Index draw, Index context, double p) const;
  double quick_level(Index draw, Index context, double p) const;
};

}  // namespace jointtail
