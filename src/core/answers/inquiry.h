// The events of a law that answer one question.
#pragma once

#include "batch.h"

namespace jointtail {

// It adapts the sampler to what matters for a measure, and then draws as many
// events as its accuracy needs.
class Inquiry {
 public:
  Inquiry(const Law& law, const Question& question, Measure measure,
          Varied varied, const Runtime& runtime, Seed seed = {},
          Index fewest = 0);

  const Law& law() const { return law_; }
  const Question& question() const { return question_; }
  const Sampler& sampler() const { return sampler_; }
  const Events& events() const { return events_; }

  Batch& central() { return *central_; }

  // The relative standard error of sampling, and how much each event matters.
  double error() const { return error_; }
  const Vector& importance() const { return importance_; }

  // The events for every draw, one draw after another. The central events are
  // cut into strata, and one of each stands for it with the weight that the
  // draw gives the whole. It is the same one in every draw, unless `random`.
  struct Drawn {
    Chosen chosen;
    Vector weights;
  };
  Drawn drawn(Index strata, Random* random = nullptr);
  std::unique_ptr<Batch> drawn_batch(Index strata);

  // The usual number of strata.
  Index strata() const;

 private:
  struct Assessed {
    Vector importance;
    double error = 0;
  };
  Assessed assess(Batch& batch, const Measure& measure) const;
  // The values that are held and evaluated for each event.
  double cost() const;
  void draw(Index count, Sampler::Round round, Seed seed);

  struct Needs {
    Vector shares;           // of the strata, that each event should have
    std::vector<bool> idle;  // the events that no draw is likely to need
    bool narrow;  // whether each draw needs other events, as for a thin band
  };
  Needs needs(const Vector& typical);
  Vector heavy_importance();

  const Law& law_;
  const Question& question_;
  Measure measure_;
  Runtime runtime_;
  Sampler sampler_;
  Events events_;
  std::unique_ptr<Batch> central_;
  Vector importance_;
  double error_ = 0;
};

}  // namespace jointtail
