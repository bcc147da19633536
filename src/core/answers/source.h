// Importance sampling of one group's copula.
#pragma once

#include "../law/law.h"
#include "proposal.h"

namespace jointtail {

// These stand in place of a draw's number. The first is the central law, with
// the weights that the copulas' two parts have on average over the draws.
// Events of the second are the same, and can be reweighted for every draw.
constexpr Index kTypical = -2;
constexpr Index kEvery = -3;

// Each event comes from the parametric copula, by normal inputs, or is a point
// of the smoothed record. A point that comes several times is cut into as many
// pieces, each with its own part of the point's stretch.
struct Picks {
  struct Piece {
    int place = 0;
    int among = 1;
  };

  Vector weights;           // those of each of the two parts sum to 1
  Vector chances;           // that a point was picked; 0 if it may repeat
  std::vector<int> points;  // -1 for the parametric copula
  std::vector<Piece> pieces;
  std::vector<int> members;
  Vector inputs;  // event after event

  Index size() const { return length(weights); }
};

class Source {
 public:
  // It gives those of some `tracks` that are in the group.
  Source(const Law& law, const Group& group, const std::vector<Index>& tracks,
         Varied varied);

  bool empty() const { return columns_.empty(); }
  bool bootstrapped() const { return bootstrapped_; }

  // `count` events from the parts that a `draw` uses. If they are `distinct`,
  // only the few points that matter most come twice, so there may be fewer.
  Picks pick(Index count, Index draw, bool distinct, Random& random) const;
  void adapt(const Picks& picks, const Vector& importance);

  // What a draw multiplies an event's weight by.
  double factor(const Picks& picks, Index event, Index draw) const;

  // Writes an event's shares under a draw. With `jitter` it is moved a little.
  void shares(const Picks& picks, Index event, Index draw, Random* jitter,
              Share* by_track) const;

 private:
  // The weight of the parametric copula.
  double weight(Index draw) const {
    return lone_ ? 1 : draw < kCentral ? typical_ : group_->weight(draw);
  }
  void add_points(Index count, bool distinct, Random& random,
                  Picks& picks) const;

  const Group* group_;
  std::vector<Index> columns_;  // the tracks' places among the group's columns
  bool lone_;                   // a single margin, which needs no copula
  bool bootstrapped_;           // whether draws reweight the donors
  std::vector<Index> inputs_;
  Vector signs_;   // of the inputs
  bool mirrored_;  // whether the shares that they give are turned over
  double typical_ = 0;
  Proposal proposal_;
  double modelled_share_ = 0.5;  // of the picks
  Vector chances_;   // of the points, and empty while they are equal
  double seen_ = 0;  // the most that a round has seen of what matters
};

}  // namespace jointtail
