// The tails of one kind above one threshold, on a grid over their shape.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "bins.h"
#include "extreme_fit.h"
#include "tail.h"

namespace jointtail {

// A shape with the mode of its scale. The scale is `least` plus a lognormal
// part, `free`, where `least` keeps an end point beyond the data.
struct Mode {
  double shape;
  double free;
};

// One shape of one kind of tail above one threshold. It stands for the shapes
// up to halfway to its neighbours on the grid.
struct Node {
  Index first_bin;
  Tail tail;  // at the mode of the scale
  double largest_excess;
  Mode mode;
  double spread;  // of the lognormal
  double log_weight;
  Mode lighter = mode;
  Mode heavier = mode;

  // The tail at a `place` from 0 to 1 across the node, with its scale moved by
  // `noise` standard errors.
  Tail drawn(double place, double noise) const {
    const Mode& other = place < 0.5 ? lighter : heavier;
    const double part = std::abs(place - 0.5);
    Tail own = tail;
    own.shape += part * (other.shape - mode.shape);
    own.scale = std::max(-own.shape * largest_excess, 0.0) +
                mode.free * std::exp(part * std::log(other.free / mode.free) +
                                     spread * noise);
    return own;
  }
};

// The nodes above the edge of `first_bin`, weighted by the prior and by the
// likelihood to some `power`. There are none if the prior rules the kind out.
std::vector<Node> candidate_nodes(const Column& column,
                                  const std::vector<Bin>& bins, Index first_bin,
                                  TailKind kind, double power,
                                  const std::optional<ShapePrior>& prior);

}  // namespace jointtail
