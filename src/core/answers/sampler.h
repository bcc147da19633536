// The one sampler: weighted events of a law, from an adaptive proposal.
#pragma once

#include <optional>

#include "measure.h"
#include "places.h"

namespace jointtail {

// The events that have some weight under a draw.
struct Chosen {
  std::vector<Index> events;
  Vector weights;
};

// How the covariates of an event are set.
enum class Covariates {
  kNone,      // it has none, or one combination
  kObserved,  // as in a random row of the record
  kEach       // to each of the law's contexts in turn
};

class Sampler {
 public:
  Sampler(const Law& law, std::vector<Index> columns, Covariates covariates,
          const Effort& effort);

  // About `count` events for kCentral, kTypical or kEvery.
  Events draw(Index count, Index draw, Seed seed) const;
  void adapt(const Events& events, const Importance& importance);

  Chosen chosen(const Events& events, Index draw) const;
  // The peaks of `some` events under a draw, perhaps with a little `jitter`.
  Peaks peaks(const Events& events, const std::vector<Index>& some, Index draw,
              Random* jitter = nullptr) const;

  // The chance that an event was picked, where it could not have come twice.
  double chance(const Events& events, Index event) const {
    return events.picks[0].chances[events.paired[0][event]];
  }

 private:
  void draw_donors(Events& events, Index draw, Random& random) const;

  const Law& law_;
  std::vector<Index> columns_;
  const Effort& effort_;
  std::vector<Source> sources_;
  std::optional<Places> places_;  // under Covariates::kObserved
};

}  // namespace jointtail
