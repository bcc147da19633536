// The draws of a smoothed record, by the Bayesian bootstrap of its donors.
//
// A draw multiplies each donor's points by a gamma weight, and then stretches
// each column until its margin is uniform again.
#pragma once

#include "constants.h"
#include "smoothed.h"

namespace jointtail {

// A number for each draw. Single precision halves the work of the sums.
using ByDraw = std::array<float, kLawDraws>;

// The weight in each draw of the donor that has a `label`, as a lender.
const float* donor_weights(Index label);

class Bootstrap {
 public:
  Bootstrap(const SmoothedRecord& record, double events);

  // A point's weight in draw b is multiplied by weights(point)[b] / total(b).
  const float* weights(Index point) const { return weights_[point]; }
  double total(Index draw) const { return totals_[draw]; }

  // What a draw makes of a share in a column.
  Share moved(Index draw, Index column, Share share) const;

  // For each draw in turn, the probability of its own box. The record is of
  // some `columns` of those.
  Vector probabilities(const std::vector<Box>& boxes,
                       const std::vector<Index>& columns) const;

 private:
  // Each half of a column is cut into this many octaves, from the median out.
  static constexpr Index kOctaves = 40;

  // The probability that a draw puts beyond the start of each octave.
  Index first(Index draw, Index column, bool lower) const {
    return ((column * kLawDraws + draw) * 2 + (lower ? 1 : 0)) * (kOctaves + 1);
  }
  double restored(Index draw, Index column, double share) const;

  const SmoothedRecord& record_;
  std::vector<const float*> weights_;
  Vector totals_;
  Vector beyond_;
};

}  // namespace jointtail
