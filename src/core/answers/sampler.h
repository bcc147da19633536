// The one sampler: weighted events of a law, from an adaptive proposal.
#pragma once

#include "measure.h"
#include "source.h"

namespace jointtail {

// What was drawn at random. Every draw of the law makes its own peaks of it.
struct Events {
  std::vector<Picks> picks;                // from each source
  std::vector<std::vector<Index>> paired;  // each event's pick from each
  Vector weights;
  Vector places;  // from 0 to 1 along the law's places
  std::vector<int> donors;

  Index size() const { return length(weights); }
};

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

  // About `count` events for kCentral, or for kTypical and so for every draw.
  Events draw(Index count, Index draw, Seed seed) const;
  // `importance` is each event's part in the answer.
  void adapt(const Events& events, const Vector& importance);

  Chosen chosen(const Events& events, Index draw) const;
  // The peaks of `some` events under a draw, perhaps with a little `jitter`.
  Peaks peaks(const Events& events, const std::vector<Index>& some, Index draw,
              Random* jitter = nullptr) const;

  // The chance that an event was picked, where it could not have come twice.
  double chance(const Events& events, Index event) const {
    return events.picks[0].chances[events.paired[0][event]];
  }

 private:
  void draw_places(Events& events, Random& random) const;

  const Law& law_;
  std::vector<Index> columns_;
  const Effort& effort_;
  std::vector<Source> sources_;
  // The proposal for the places, in equal cells. It is empty if none is drawn.
  Vector densities_;
};

}  // namespace jointtail
