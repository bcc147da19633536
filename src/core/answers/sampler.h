// Weighted scenarios from the model, steered toward a question.
#pragma once

#include <functional>

#include "../numerics/parallel.h"
#include "posterior.h"
#include "proposal.h"

namespace jointtail {

// `each` scenarios for each of `draws`. A draw's weights sum to about 1.
struct Scenarios {
  std::vector<Index> draws;
  Index each = 0;
  Vector weights;
  Vector values;          // column after column
  std::vector<int> rows;  // of the record, whose covariates they have
  Vector inputs;          // normal ones, input after input; none for moved rows
  std::vector<Vector> results;  // of each formula

  Index size() const { return length(weights); }
};

// The user's formulas, which only R can evaluate. The first is the score that
// the record's ladder is built on.
struct Formulas {
  std::vector<Index> columns;  // whose values they are given
  std::vector<Index> used;     // those of them that they depend on
  std::vector<int> context_of_row;
  std::function<void(Scenarios&)> evaluate;
};

// How much each scenario of a set matters, before its weight.
using Importance = std::function<Vector(const Scenarios&)>;

// Central margins serve an estimate, and a draw's own serve an interval.
enum class Margins { kMiddle, kDrawn };

class Sampler {
 public:
  Sampler(const Posterior& posterior, const Formulas& formulas,
          Runtime runtime);

  const Posterior& posterior() const { return posterior_; }
  const Formulas& formulas() const { return formulas_; }

  // Moves the proposal, a few times over, to where scenarios matter.
  void steer(const Importance& importance);

  // Gives a further `share` of the scenarios to ordinary rows.
  void dilute(double share) { proposal_.dilute(share); }

  // The set behind an estimate. It is enlarged until the total of `importance`
  // is accurate, and `error` is what remains of its relative error.
  struct Estimated {
    Scenarios set;
    double error;
  };
  Estimated for_estimate(const Importance& importance) const;
  Scenarios for_interval() const;
  Scenarios draw(std::vector<Index> draws, Index each, Margins margins,
                 Seed seed) const;
  // Fills in the values and results of a set from its inputs.
  void realise(Scenarios& set, Margins margins) const;

 private:
  Index scaled(Index scenarios) const;

  const Posterior& posterior_;
  const Formulas& formulas_;
  Runtime runtime_;
  Proposal proposal_;
};

// The draws behind a sampled interval: every second one.
std::vector<Index> interval_draws(const Posterior& posterior);

// The levels that `values` pass with each weight of `shares`, over all draws.
Vector pooled_levels(const Scenarios& set, const Vector& values,
                     const Vector& shares);

// Adds `part` to `total`, scaled to a weighted sum of 1.
void add_evenly(const Scenarios& set, const Vector& part, Vector& total);

// 1 where the first result is above `level` and at most `cap`. While too few
// scenarios get there, the nearest stand in, so that steering can close in.
Vector toward_level(const Scenarios& set, double level, double cap = kInf);

}  // namespace jointtail
