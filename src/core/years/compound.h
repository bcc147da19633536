// Weighted years, from a table of events and a law of their number.
#pragma once

#include "../numerics/eigen.h"
#include "../numerics/random.h"
#include "counts.h"
#include "table.h"

namespace jointtail {

// A year's large events are drawn one by one, and its small ones added up at
// once, so the cost does not grow with their number. Years come from a mixture
// that goes far into the tail, by importance sampling.
class Compound {
 public:
  Compound(EventTable table, CountLaw law, std::vector<Summary> summaries);

  // Writes `count` years, each summary `stride` after the one before.
  void draw(Random& random, Index count, Index stride, double* values,
            double* weights) const;

 private:
  enum class Kind { kPlain, kForced, kTilted };
  void sum_up_small();
  void choose_tilt();
  double value(Index event, Index c) const {
    return table_.values[event * length(summaries_) + c];
  }
  // The event at a `place` from 0 to 1 among the large ones.
  Index large_event(double place) const;
  void add(Index event, Vector& year) const;
  void add_small(Index count, const Eigen::VectorXd& scores,
                 Vector& year) const;
  // It returns the year's weight. `even` is evenly spread over the years.
  double one_year(Kind kind, double even, Random& random,
                  Eigen::VectorXd& scores, Vector& year) const;

  EventTable table_;
  CountLaw law_;
  std::vector<Summary> summaries_;
  double large_share_;
  std::vector<Index> guide_;  // the events at evenly spaced places
  double forced_range_;       // in factors e
  // Of one small event: its mean, its scatter, and its least and greatest
  // value.
  Eigen::VectorXd mean_;
  Eigen::MatrixXd root_;
  Vector least_;
  Vector most_;
  std::vector<bool> whole_;
  // Tilted years have their normal scores shifted: those of the small events,
  // of the rate and of the count. The large events' rarity is stretched.
  Eigen::VectorXd shift_;
  double stretch_ = 1;
};

}  // namespace jointtail
