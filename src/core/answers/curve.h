// The probability of passing each of many levels, from scenarios, held to the
// record. Quantiles and means are read from it, and so agree with one another.
#pragma once

#include "hold.h"
#include "sampler.h"

namespace jointtail {

// The scenarios behind a curve. `drawn` is empty if no interval is wanted.
struct Sampled {
  Scenarios central;
  Scenarios drawn;
};

class Curve {
 public:
  struct Source {
    const Posterior& posterior;
    const Sampled& sampled;
    const Scores& scores;
    Witness witness;
    // A function of one column needs no ladder: its margin was fitted to it.
    bool laddered;
    double sign = 1;  // -1 for the curve of minus the score
  };
  // At `level` alone, or at every level from there up.
  enum class Reach { kOneLevel, kUpward };
  Curve(const Source& source, double level, Reach reach);

  const Hold& hold() const { return *hold_; }
  Index draws() const { return length(held_[0].draws); }
  const Values& first() const { return held_[0]; }

  // In one draw, or kCentral: the probability of passing a level, the level
  // that is passed with probability p, and the integral of the probability.
  double survival(Index draw, double level) const;
  double level(Index draw, double p) const;
  double integral(Index draw, double from, double to) const;
  // Whether a draw owes most of its tail's mean to the record's own tail, far
  // out.
  bool has_no_mean(Index draw) const;
  // The held over the modelled probability near a level.
  double correction(double level) const;
  // The weight that the model has lost to the record there.
  double record_weight(double level) const {
    return hold_->record_weight(level, modelled_[node_below(level)]);
  }

 private:
  void choose_levels(const Source& source, double lowest);
  double at(Index draw, Index node) const {
    return draw == kCentral ? held_[node].centre : held_[node].draws[draw];
  }
  Index node_below(double level) const;

  std::optional<Hold> hold_;
  Vector levels_;
  std::vector<Values> held_;
  Vector modelled_;
};

}  // namespace jointtail
