// What every question about an event comes back with.
#pragma once

#include "durations.h"

namespace jointtail {

struct Answer {
  Interval probability;
  double joint;  // the estimate before it is divided by that of the condition
  double observed;  // the record's own share
  Duration duration;
};

// An event's held probability, and the record's own share.
struct Held {
  Values values;
  double observed;
};

// The answer for an event of some `columns`, which includes `given` if that is
// not null.
inline Answer answer_of(Held event, const Held* given, double confidence,
                        Index columns) {
  const double joint = event.values.centre;
  if (given != nullptr) {
    event.values = conditional(std::move(event.values), given->values);
    event.observed /= given->observed;
  }
  return {summarise_probability(std::move(event.values), confidence, columns),
          joint,
          event.observed,
          {}};
}

}  // namespace jointtail
