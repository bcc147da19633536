// From probabilities per row to the rate of episodes.
//
// An event's episodes last a mean number of rows, its duration, so they come at
// its probability over that duration.
#pragma once

#include "scores.h"
#include "summary.h"

namespace jointtail {

// `error` is the standard error of the log of `rows`. Both are NaN where
// episodes cannot be told apart.
struct Duration {
  double rows = 1;
  double error = 0;
};

// The duration of the events in which a score passes a level. It is read off
// the record where episodes are many, and extrapolated from there.
class Durations {
 public:
  explicit Durations(const Scores& scores);

  // For the event of probability p.
  Duration at(double p) const;
  // The probability of the event whose episodes come at `rate` per row, and
  // NaN if they would run into one another.
  double probability(double rate) const;

 private:
  struct Rung {
    double rarity;  // log(-log p)
    double rows;
    double episodes;
    double unevenness;  // the squared variation of the episodes' sizes
    double filled;      // the share of the record in episodes and their calms
    double log_rows() const;
    // Without the episodes that chance joins to the one before.
    double log_unjoined() const;
  };
  void climb(const Scores& scores);
  void extrapolate();

  bool single_rows_;
  std::vector<Rung> ladder_;
  double thinning_ = 1;  // rows of the clock for each row that has a score
  // The line of log duration on rarity, about the middle of its rungs.
  double middle_ = kNaN;
  double height_ = 0;
  double height_variance_ = 0;
  double power_ = 0;
  double power_variance_ = 0;
};

// Episodes per row, with the two errors added in squares on the log scale.
Interval episode_rate(Interval probability, Duration duration,
                      double confidence);

}  // namespace jointtail
