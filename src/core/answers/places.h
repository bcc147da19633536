// Importance sampling of the covariates: where in the record an event is put.
//
// Any row of a storm may be the one that meets rare covariates. So one of its
// rows is picked as an anchor and given a place, and the storm is weighted by
// all the ways in which it could have come there.
#pragma once

#include "events.h"

namespace jointtail {

class Places {
 public:
  // The peaks of some `tracks` are the likeliest anchors.
  Places(const Law& law, std::vector<Index> tracks);

  // Gives `events` their places, and corrects their weights for it.
  void draw(Events& events, Random& random) const;
  void adapt(const Events& events, const Importance& importance);

 private:
  Index size() const { return length(cells_); }
  double chance(Index place) const { return chances_[cells_[place]]; }
  Index anchor(Index donor, Random& random) const;
  double storm_chance(Index donor, Index place) const;

  const Law& law_;
  std::vector<Index> tracks_;
  // The law's places are cut into cells. These are the cell of each row, the
  // position at which each cell starts, and the chance of each one of its rows.
  std::vector<int> cells_;
  std::vector<Index> starts_;
  Vector chances_;
  double peak_share_ = 0.5;  // of the anchors
};

}  // namespace jointtail
