// The events of a law that answer one question.
#pragma once

#include "parts.h"

namespace jointtail {

// It adapts the sampler to what matters for a measure, and then draws as many
// events as its precision needs: for the central law, and one common set for
// all the draws.
class Inquiry {
 public:
  Inquiry(const Law& law, const Question& question, Measure measure,
          const Effort& effort, Index fewest = 0);

  const Law& law() const { return law_; }
  const Question& question() const { return question_; }

  // The events of kCentral or of a draw.
  Batch& central() { return *central_; }
  std::unique_ptr<Batch> drawn(Index draw) const {
    return batch(common_, draw);
  }
  // Gives the draws other events, from the same proposal.
  void renew_common() {
    common_ = sampler_.draw(common_count_, kEvery, next_seed());
  }
  // The peaks that a draw gives some of the central law's events.
  Peaks peaks(const std::vector<Index>& events, Index draw) const {
    return sampler_.peaks(events_, events, draw);
  }
  // Some of those events again, each moved a little.
  std::unique_ptr<Batch> moved(Index draw, std::vector<Index> events,
                               Random& random) const;

  // The relative standard errors of sampling, in the estimate and in a draw.
  double error() const { return assessed_.error; }
  double drawn_error() const { return drawn_error_; }
  // Each central event's part in the answer.
  const Vector& importance() const { return assessed_.importance.parts; }

 private:
  struct Assessed {
    Importance importance;
    double error = kNaN;  // of the worst part, or NaN if no event shows any
    std::vector<Part> parts;
  };
  std::unique_ptr<Batch> batch(const Events& events, Index draw) const;
  Assessed unassessed(const Events& events) const;
  Assessed assess(Batch& batch, const Events& events,
                  const std::vector<Index>& responses,
                  const std::vector<Part>* known = nullptr) const;
  Assessed assess_common(Index draws) const;
  Index most_events(double values, double evaluated) const;
  void draw_central(Index count, Index draw);
  void find_central(Index fewest);
  void find_common();
  void calibrate_common();
  Seed next_seed() { return Seed{seed_++}; }

  const Law& law_;
  const Question& question_;
  Measure measure_;
  const Effort& effort_;
  std::vector<Index> guides_;  // the responses that the proposal is fitted to
  std::uint64_t seed_;
  Sampler sampler_;
  Events events_;
  std::unique_ptr<Batch> central_;
  Assessed assessed_;
  Events common_;
  Index common_count_ = 0;  // as asked of the sampler
  double drawn_error_ = 0;
};

}  // namespace jointtail
