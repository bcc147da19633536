// The one sampler: weighted events of a law, from an adaptive proposal.
#pragma once

#include "../numerics/parallel.h"
#include "source.h"

namespace jointtail {

struct Events {
  std::vector<Picks> picks;  // from each source
  Vector weights;            // before the weights of the copulas' parts
  std::vector<int> donors;
  std::vector<int> places;
  Vector shares;  // under the central copula, event after event
  // The events after these are all the points of a smoothed record, and have no
  // sampling error.
  Index sampled = 0;

  Index size() const { return length(weights); }
};

// Some of the events, each under a draw or under kCentral.
struct Chosen {
  std::vector<Index> events;
  std::vector<int> draws;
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
          Varied varied, Runtime runtime);

  // Whether any event is drawn at random.
  bool is_random() const { return !enumerates() || uses_model(sources_[0]); }
  // The numbers that each event takes to hold.
  Index width() const { return length(tracks_); }

  // `count` events at random. Where it can, it adds every point of the smoothed
  // record, or for a pilot an even part of them.
  enum class Round { kPilot, kFinal };
  Events draw(Index count, Round round, Seed seed) const;

  void adapt(const Events& events, Vector importance);

  Vector central_weights(const Events& events) const;
  Vector typical_weights(const Events& events) const;
  // What each draw makes of an event's weight.
  ByDraw factors(const Events& events, Index event) const;

  // The probability of an event's most extreme column, on either side.
  double least_share(const Events& events, Index event) const;

  // The peaks of all the events under kCentral or kHeavy.
  Peaks peaks(const Events& events, Index draw) const;
  // Those of some under their own draws, perhaps with a little `jitter`.
  Peaks peaks(const Events& events, const Chosen& chosen,
              Random* jitter = nullptr) const;
  // Room for the peaks of `count` events.
  Peaks sized(Index count) const;

  // The factor by which a draw may make a small exceedance probability smaller.
  double spread(double share) const;

 private:
  bool enumerates() const {
    return length(sources_) == 1 && covariates_ != Covariates::kObserved;
  }
  bool uses_model(const Source& source) const;
  bool uses_record(const Source& source) const;
  void share_out_contexts(double share);
  void draw_places(Events& events, Random& random) const;
  template <typename Weight>
  Vector weights(const Events& events, const Weight& weight) const;
  void set_peak(const Events& events, Index event, Index draw,
                const double* shares, Index place, Peaks& peaks) const;

  const Law& law_;
  std::vector<Index> columns_;
  Covariates covariates_;
  Varied varied_;
  Runtime runtime_;
  std::vector<Index> tracks_;  // the columns, and then storms' lower tracks
  std::vector<Source> sources_;
  Vector modelled_shares_;  // of each source's picks
  Vector context_chances_;
  std::vector<std::vector<int>> rows_of_context_;
};

}  // namespace jointtail
