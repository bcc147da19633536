// Importance sampling of one group's copula.
#pragma once

#include "../law/law.h"
#include "proposal.h"

namespace jointtail {

// Each event comes from the parametric copula, by normal inputs, or is a point
// of the smoothed record.
struct Picks {
  Vector weights;           // those of each of the two parts sum to 1
  std::vector<int> points;  // -1 for the parametric copula
  std::vector<int> members;
  Vector inputs;  // event after event

  Index size() const { return length(weights); }
};

// Makes weights sum to 1 by a change to the heaviest, which are ordinary
// events.
void calibrate(double* weights, Index count);

class Source {
 public:
  // It gives the group's `tracks` that a question uses.
  Source(const Law& law, const Group& group, std::vector<Index> tracks,
         Varied varied);

  const std::vector<Index>& tracks() const { return tracks_; }

  // The weight of the parametric copula: in a draw, and on average over them.
  double weight(Index draw) const { return lone_ ? 1 : group_->weight(draw); }
  double typical_weight() const { return typical_weight_; }

  // `modelled` events from the parametric copula, and then `recorded` points.
  Picks draw(Index modelled, Index recorded, Random& random) const;
  // The same with every point of the smoothed record, once.
  Picks draw_with_all(Index modelled, Random& random) const;

  void adapt_model(const Picks& picks, const Vector& importance);
  void adapt_record(const Picks& picks, const Vector& importance);

  // Multiplies `factors` by what each draw makes of an event's weight.
  void weigh_by_draw(const Picks& picks, Index event, ByDraw& factors) const;

  // Writes an event's exceedance probabilities under a draw, by track. With
  // `jitter` the event is moved a little.
  void shares(const Picks& picks, Index event, Index draw, Random* jitter,
              double* by_track) const;

  // The storm whose course an event with these shares takes.
  Index donor(const Picks& picks, Index event, const double* by_track,
              Random& random) const;

 private:
  Picks modelled_picks(Index modelled, Index size, Random& random) const;

  const Group* group_;
  std::vector<Index> tracks_;
  std::vector<Index> places_;  // of the tracks among the group's columns
  bool lone_;                  // a single margin, which needs no copula
  bool bootstrapped_;          // whether draws reweight the smoothed record
  std::vector<Index> inputs_;
  double typical_weight_ = 0;
  Proposal proposal_;
  Vector chances_;  // of the points, and empty while they are equal
  mutable ByDraw model_factors_{};
  mutable ByDraw record_factors_{};
  mutable bool factors_known_ = false;
};

}  // namespace jointtail
