// Weighted events with their rows, on which a question is evaluated.
#pragma once

#include "question.h"

namespace jointtail {

// The events of the central law or of one draw. Their weights sum to 1, and so
// do those of their rows.
class Batch {
 public:
  Batch(const Law& law, const Question& question, Peaks peaks, Chosen chosen);
  Batch(const Batch&) = delete;
  Batch& operator=(const Batch&) = delete;

  Index size() const { return peaks_.size(); }
  const Peaks& peaks() const { return peaks_; }
  const std::vector<Index>& events() const { return chosen_.events; }
  const Vector& weights() const { return chosen_.weights; }

  // Evaluates a response. Under Covariates::kEach they run on through the
  // contexts. What follows is about the one that was evaluated last.
  void evaluate(Index response);

  const Rows& rows() const { return rows_; }
  const Vector& values() const { return values_; }
  const Vector& row_weights() const {
    return rows_.starts.empty() ? weights() : row_weights_;
  }
  // Each event's largest value, and minus infinity if no row meets the
  // condition.
  const Vector& maxima() const;

  Weighted by_row() const {
    return {values_.data(), row_weights().data(), rows_.size()};
  }
  Weighted by_event() const {
    return {maxima().data(), weights().data(), size()};
  }

 private:
  void weigh_rows();

  const Law& law_;
  const Question& question_;
  Peaks peaks_;
  Chosen chosen_;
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
