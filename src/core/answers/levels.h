// Questions in levels, whose model probabilities are computed exactly.
#pragma once

#include <map>

#include "answer.h"
#include "record.h"

namespace jointtail {

struct LevelsAsked {
  Wanted wanted;
  double confidence = kNaN;
  bool held = true;  // false for the model alone
  bool timed = false;
};

// It remembers the rays that it has met, since searches return to them.
class LevelQuestions {
 public:
  // Without a posterior, only the record can be asked.
  LevelQuestions(const Posterior* posterior, const Record& record)
      : posterior_(posterior), record_(record) {}

  // `event` includes `given`, if there is one.
  Answer answer(const Levels& event, const std::optional<Levels>& given,
                const LevelsAsked& asked);
  const Durations& durations(const Levels& event);
  double observed(const Levels& levels);

 private:
  struct Ladder {
    Ladder(const Record& record, const Levels& levels);
    Ray ray;
    Scores scores;
    std::optional<Hold> hold;
    std::optional<Durations> durations;
  };
  // A ladder, and the place on it of the levels asked about.
  std::pair<std::shared_ptr<Ladder>, double> find(const Levels& levels);
  Levels as_levels(Levels event, bool known) const;

  Values probability(const Levels& event, const LevelsAsked& asked);
  // The event without its mildest level, the share of the probability that the
  // level leaves, and a weight for how much milder it is than the others.
  struct Simpler {
    Levels event;
    double share;
    double weight;
  };
  std::optional<Simpler> simpler(const Levels& event, bool known,
                                 double p) const;
  Values steadied(const Levels& event, const LevelsAsked& asked,
                  const Values& model, Values held);
  Duration duration(const Levels& event, const LevelsAsked& asked, double p);
  Values either(const Levels& event, const LevelsAsked& asked);
  Values hold(const Levels& levels, Values model);
  Values hold_groups(const Levels& event, const LevelsAsked& asked,
                     const Values& model, Values held);

  const Posterior* posterior_;
  const Record& record_;
  std::map<Vector, std::shared_ptr<Ladder>> ladders_;
};

}  // namespace jointtail
