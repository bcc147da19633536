// A question as the record sees it: a score in each row, which is larger the
// further the row goes toward the event. Lower levels are its milder versions.
#pragma once

#include <optional>

#include "../margins/margin.h"

namespace jointtail {

// The scores of rows that no milder version admits, and that every one does.
constexpr double kNever = -1e100;
constexpr double kAlways = 1e100;

struct Clock {
  const double* at = nullptr;  // each row's time, if rows form episodes
  double reach = -1;           // how far apart two rows of an episode may be
  double step = 1;             // between rows
  bool regular = false;        // whether rows come at that step, or at random
  Index block = 1;             // rows that span a cluster
  const double* copies = nullptr;  // as in a Sample
};

// Where a value is censored, a row's score is only known to lie between `least`
// and `most`; otherwise `most` is empty. NaN marks a row that lacks a value.
struct RowScores {
  Vector least;
  Vector most;
};

// Its column points into it, so it is neither copied nor moved.
class Scores {
 public:
  Scores(RowScores rows, const Clock& clock);
  Scores(const Scores&) = delete;
  Scores& operator=(const Scores&) = delete;

  const Clock& clock() const { return clock_; }
  // In the order of the rows, and minus infinity where missing.
  const Vector& values() const { return values_; }
  const Column& column() const { return *column_; }
  Index row_at(Index position) const { return order_[position] - 1; }
  // The rows that have a score, and those that some milder version admits.
  Index size() const { return column_->size(); }
  Index admitted() const { return column_->count_above(kNever); }
  // The factor by which clusters raise the variance of a count.
  double inflation() const { return inflation_; }
  // The same for a count of so many rows. Clusters are shorter near the top.
  double inflation_at(double rows) const;

  // From 0 to 1: how far the scores show all that the model was fitted to,
  // which gaps and censoring keep them from doing.
  double completeness() const;

  // How many rows surely pass a level, and how many may.
  struct Count {
    double least;
    double most;
  };
  Count count(double level) const;
  // The record's own figures: the share beyond a level, the level beyond which
  // a share p lies, and the mean there. The last two need a row beyond it.
  double share(double level) const;
  double level(double p) const { return column_->level(p); }
  double mean_of_top(double p, double floor, double cap) const;

  // Rising levels above `lowest`, at which the number of rows halves.
  Vector rungs(double lowest) const;

  // The scores' own tail, fitted when first needed; null if they are too few.
  const Margin* own_tail() const;

 private:
  Clock clock_;
  Vector values_;
  Vector depths_;
  std::vector<int> order_;
  std::vector<int> open_;  // nonzero where a score is a lower bound
  Vector least_;           // both sorted, and empty without censoring
  Vector most_;
  std::optional<Column> column_;
  double inflation_ = 1;
  Index top_depth_ = 1;
  double top_inflation_ = 1;
  mutable std::optional<Margin> own_;
  mutable bool own_tried_ = false;
};

}  // namespace jointtail
