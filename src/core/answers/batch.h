// Weighted events with their rows, on which a question is evaluated.
#pragma once

#include "question.h"

namespace jointtail {

// It holds one or more sets of equally many events: the central law's, or each
// draw's. The weights of a set's events sum to 1, and so do those of its rows.
class Batch {
 public:
  Batch(const Law& law, const Question& question, Peaks peaks, Vector weights,
        Index sets = 1);
  Batch(const Batch&) = delete;
  Batch& operator=(const Batch&) = delete;

  Index sets() const { return sets_; }
  Index each() const { return peaks_.size() / sets_; }
  const Peaks& peaks() const { return peaks_; }
  const Vector& weights() const { return weights_; }

  // Evaluates a response. Under Covariates::kEach they run on through the
  // contexts. What follows is about the one that was evaluated last.
  void evaluate(Index response);

  const Rows& rows() const { return rows_; }
  const Vector& values() const { return values_; }
  const Vector& row_weights() const {
    return rows_.starts.empty() ? weights_ : row_weights_;
  }
  // Each event's largest value, and minus infinity if no row meets the
  // condition.
  const Vector& maxima() const;

  Weighted by_row(Index set) const;
  Weighted by_event(Index set) const {
    return {&maxima()[set * each()], &weights_[set * each()], each()};
  }

 private:
  void weigh_rows();

  const Law& law_;
  const Question& question_;
  Peaks peaks_;
  Vector weights_;
  Index sets_;
  Index context_ = -1;
  Rows rows_;
  Vector row_weights_;
  Responses responses_;
  Vector values_;
  mutable Vector maxima_;
};

// The responses of a question under all of its contexts.
inline Index all_responses(const Law& law, const Question& question) {
  return question.responses * (question.covariates == Covariates::kEach
                                   ? length(law.context_weights())
                                   : 1);
}

}  // namespace jointtail
