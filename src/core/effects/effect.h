// The map between a column's values and the residuals that its margin
// describes.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "../margins/margin.h"

namespace jointtail {

// Stands in place of a draw's number for the central estimate.
constexpr Index kCentral = -1;

// What a context does to a column: it stretches the residuals about an origin,
// and takes that to its `image`.
struct Move {
  double origin = 0;
  double image = 0;
  double stretch = 1;
  double share_factor = 1;  // multiplies the share of the values above an atom

  // In this form, rounding leaves alone an origin that stays in place.
  double value(double residual) const {
    return image + stretch * (residual - origin);
  }
  double residual(double value) const {
    return origin + (value - image) / stretch;
  }
};

// A scale that is linear in its terms, and bends before it would reach 0.
inline double linear_scale(double terms) {
  constexpr double kBend = 0.2;
  return 1 + terms > kBend ? 1 + terms
                           : kBend * std::exp((1 + terms) / kBend - 1);
}

// The regression of a column on its covariates. A context is one combination of
// them.
struct Regression {
  // Context after context, `width` numbers: the `terms`, and then those that
  // the scale has in logarithms.
  const double* design;
  Index width;
  Index terms;
  const double* offsets;
  // As in AveragedEffect. `above_atom` is empty without an atom.
  std::vector<Vector> coefficients;
  std::vector<Vector> above_atom;
  double share_above;  // in the record
};

// It keeps its last move, so it must stay on one thread.
struct Effect {
  std::optional<Regression> regression;
  // An atom at the bottom, such as the zeros of rainfall, stays where it is.
  double atom = -kInf;
  double atom_residual = -kInf;
  // Known limits. If `bent`, the margin describes -log(highest - value).
  double lowest = -kInf;
  double highest = kInf;
  bool bent = false;
  bool whole = false;  // every value is a whole number

  mutable std::pair<Index, Index> moved_at{0, -1};  // a draw and a context
  mutable Move last_move{};

  const Move& move(Index draw, Index context) const {
    if (regression && moved_at != std::pair(draw, context))
      find_move(draw, context);
    return last_move;
  }
  void find_move(Index draw, Index context) const;
  bool moves_atom() const {
    return regression && !regression->above_atom.empty();
  }

  double residual(Index draw, Index context, double value) const;
  double value(Index draw, Index context, double residual) const {
    constexpr double kLargest = 1e150;
    if (residual <= atom_residual && atom > -kInf) return atom;
    double value = move(draw, context).value(residual);
    if (bent) value = highest - std::exp(-value);
    if (whole) value = std::ceil(value - 0.5);
    const double least = std::max(std::max(atom, lowest), -kLargest);
    return std::min(std::max(value, least), std::min(highest, kLargest));
  }
  double share_factor(Index draw, Index context) const {
    return moves_atom() ? move(draw, context).share_factor : 1;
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
    p = std::clamp(p / effect.share_factor(draw, context), 1e-150, 1.0);
    return draw == kCentral ? margin.quick_central_level(p)
                            : margin.level(draw, p);
  }
};

}  // namespace jointtail
