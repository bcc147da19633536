// The map between a column's values and the residuals that its margin
// describes.
#pragma once

#include <algorithm>
#include <cmath>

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
  // An atom at the bottom, such as the zeros of rainfall, stays where it is.
  // `above_atom` multiplies the share of the values above it, and may be empty.
  double atom = -kInf;
  double atom_residual = -kInf;
  std::vector<Vector> above_atom;
  double share_above = 1;
  // Known limits. If `bent`, the margin describes -log(highest - value).
  double lowest = -kInf;
  double highest = kInf;
  bool bent = false;
  bool whole = false;  // every value is a whole number

  double residual(Index draw, Index context, double value) const;
  double value(Index draw, Index context, double residual) const {
    constexpr double kLargest = 1e150;
    if (residual <= atom_residual && atom > -kInf) return atom;
    double value = shift.empty() ? residual
                                 : shift[context][draw + 1] +
                                       stretch[context][draw + 1] * residual;
    if (bent) value = highest - std::exp(-value);
    if (whole) value = std::ceil(value - 0.5);
    const double least = std::max(std::max(atom, lowest), -kLargest);
    return std::min(std::max(value, least), std::min(highest, kLargest));
  }
  double share_factor(Index draw, Index context) const {
    return above_atom.empty() ? 1 : above_atom[context][draw + 1];
  }
};

// One tail of one column, on the scale of its values.
struct Side {
  Margin margin;
  Effect effect;

  double survival(Index draw, Index context, double value) const;
  // The level that is exceeded with probability p.
  double level(Index draw, Index context, double p) const;
  // The same as a residual, with the central curve read from a table.
  double residual(Index draw, Index context, double p) const {
    if (!effect.above_atom.empty()) p /= effect.share_factor(draw, context);
    p = std::clamp(p, 1e-150, 1.0);
    return draw == kCentral ? margin.quick_central_level(p)
                            : margin.level(draw, p);
  }
};

}  // namespace jointtail
