// The rows that meet a condition: what they are like, and scenarios of them.
//
// There are two sources. One is the model's scenarios, weighted to the
// condition's held curve. The other is the record's extreme rows, moved along
// that curve. The rows' weight grows with their number, and with the evidence
// that the model has another shape than they do.
#pragma once

#include "extreme_rows.h"

namespace jointtail {

// The first formula is the condition's score, and the others are responses.
class Given {
 public:
  // The condition is a score above kEventLevel and at most `cap`.
  Given(const Inquiry& inquiry, double cap, const Measure* measure,
        Caveats& caveats);

  bool possible() const { return row_weight_ > 0 || modelled_; }

  // For each response in turn, a figure for each p or one for its mean. Means
  // are linear in the responses, so shares add up.
  std::vector<Figure> figures(const Measure& measure,
                              const std::vector<Vector>& observed,
                              Caveats& caveats) const;

  // `count` equally likely scenarios, column after column. With drawn margins
  // each has a posterior draw of its own.
  Vector scenarios(Index count, Margins margins, Seed seed) const;

 private:
  bool meets(double score) const {
    return score > kEventLevel && score <= cap_;
  }
  void weigh(Scenarios& set, bool corrected) const;
  double target(Index draw, double place) const;
  Scenarios central_rows() const;
  Scenarios drawn_rows() const;
  Scenarios from_rows(Index count, Margins margins, Random& random) const;
  Scenarios from_model(Index count, Margins margins, Random& random) const;

  const Inquiry& inquiry_;
  double cap_;
  Scores scores_;
  Sampler sampler_;
  Sampled sampled_;
  Curve curve_;
  ExtremeRows rows_;
  bool modelled_;
  double row_weight_ = 0;
};

}  // namespace jointtail
