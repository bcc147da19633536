// Questions in formulas, whose model probabilities are sampled.
#pragma once

#include "answer.h"
#include "curve.h"
#include "measure.h"
#include "record.h"

namespace jointtail {

// An event holds where its score is above this.
constexpr double kEventLevel = 1;

// What a sampled answer should be read with.
struct Caveats {
  double error = 0;  // numerical, and relative
  // For each column, the share of the answer that comes from its lowest values.
  Vector from_bottom;
  // The weights of a mean of minus infinity and of infinity.
  std::array<double, 2> infinite{};

  // The model's faults matter less by the `weight` that the record has.
  void discount(double weight) {
    error *= 1 - weight;
    for (double& share : from_bottom) share *= 1 - weight;
  }
};

struct Figure {
  Interval interval;
  double observed;
};

// Everything that one sampled question is put to.
struct Inquiry {
  const Posterior& posterior;
  const Record& record;
  const Formulas& formulas;
  const RowScores& rows;  // the first formula, on the record
  double confidence;      // NaN for no interval
  Runtime runtime;

  bool wants_draws() const { return !std::isnan(confidence); }
  // Steers `sampler`, and draws what an answer needs.
  Sampled sample(Sampler& sampler, const Importance& importance,
                 Caveats& caveats) const;
  Curve::Source source(const Sampled& sampled, const Scores& scores,
                       double sign = 1) const {
    return {posterior,
            sampled,
            scores,
            record.witness,
            length(formulas.used) > 1 || record.averaged,
            sign};
  }
  double observed(double figure) const {
    return record.witness == Witness::kObserved ? figure : kNaN;
  }
};

Held event_probability(const Inquiry& inquiry, Caveats& caveats);

// A figure for each p, or one for a mean.
std::vector<Figure> response_figures(const Inquiry& inquiry,
                                     const Measure& measure, Caveats& caveats);

// For each interval draw, 1 or -1 if the mean of a formula's `result` is
// infinite with that sign, and otherwise 0.
Vector infinite_means(const Inquiry& inquiry, const Scenarios& set,
                      Index result);

// Makes the draws infinite that `signs` marks, and notes their weight.
void open_ends(Values& values, const Vector& signs, const Measure& measure,
               Caveats& caveats);

}  // namespace jointtail
