// The events of one draw, as a table of weighted scenarios.
//
// The weights are raked until each amount follows its own held curve. The
// amounts themselves are not changed, so parts still add up to their total.
#pragma once

#include "../answers/curve.h"
#include "../answers/durations.h"

namespace jointtail {

// What a year keeps of an amount of each event, which is first held between
// `floor` and `cap`.
struct Summary {
  enum class Kind { kSum, kMax };
  Kind kind;
  double floor;
  double cap;
};

struct Amount {
  Summary summary;
  Curve curve;
  // If rows come in episodes, only one row of each is an event.
  std::optional<Durations> durations;
};

// From the rarest event to the most ordinary.
struct EventTable {
  Vector reached;  // the probability of each event and those before it
  Vector values;   // event after event
};

// From all the scenarios of `set` for kCentral, and otherwise those of one
// draw.
EventTable event_table(const Scenarios& set, Index draw,
                       const std::vector<Amount>& amounts);

}  // namespace jointtail
