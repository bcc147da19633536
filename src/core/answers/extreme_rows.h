// The record's own extreme rows, moved outward as scenarios.
//
// Each column is regressed on a condition's score among the rows nearest to
// that condition. A row keeps its residuals as it moves to another score, much
// as in Heffernan and Tawn's model, so the rows keep the shape that they show.
#pragma once

#include "formulas.h"

namespace jointtail {

class ExtremeRows {
 public:
  // The rows for the scores above `level` and at most `cap`.
  ExtremeRows(const Inquiry& inquiry, const Scores& scores, double level,
              double cap);

  Index size() const { return length(rows_); }
  Index row(Index i) const { return rows_[i]; }
  // The scores of the rows, from the largest down.
  const Vector& scores() const { return scores_; }
  // Whether they all meet the condition as they are.
  bool inside() const { return inside_; }
  // Such rows then stay as they are, but for the few that the tail replaces.
  bool stays(Index i) const;
  Index censored() const;

  // A regression for some `weights` of the rows.
  struct Trend {
    Vector intercepts;
    Vector slopes;
    double log_likelihood = 0;
  };
  Trend trend(const Vector& weights) const;

  // Fills in the values and results of `set`, whose scenarios are the rows
  // `chosen`, moved to the scores `targets` along the trend of their draw.
  void move(Scenarios& set, const std::vector<Index>& chosen,
            const Vector& targets, const std::vector<Trend>& trends) const;

  // The chance that rows from the model would differ from these as much as the
  // scenarios of `set` with the same range of scores do.
  double chance_of_shape(const Scenarios& set) const;

 private:
  double value(Index i, Index c) const { return values_[c * size() + i]; }
  void choose_form();
  double moved(Index i, Index c, double score, const Trend& trend) const;

  const Inquiry& inquiry_;
  double inflation_;
  std::vector<Index> rows_;
  Vector scores_;
  Vector values_;   // column after column
  double highest_;  // of the scores that the rows stand for
  bool inside_;
  bool movable_ = false;
  // Residuals grow as the score's distance from `origin_`, to this power. Rows
  // that are `radial_` grow in proportion instead.
  double origin_ = 0;
  double power_ = 0;
  bool radial_ = false;
  // For each column: its middle, a pile that stays where it is, and its limits.
  Vector middles_;
  Vector piles_;
  std::vector<Effect> limits_;
};

}  // namespace jointtail
