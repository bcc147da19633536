// The events of the central law or of one draw, with what each adds to a year.
#pragma once

#include "../answers/batch.h"

namespace jointtail {

// What a year keeps of an amount of each row.
enum class Summary { kSum, kMax };

// From the rarest event to the most ordinary.
struct EventTable {
  Vector reached;  // the probability of each event and those before it
  Vector values;   // event after event
  // A year has as many rows whatever its number of storms. So a storm's sum is
  // its excess over a calm of its length, and this is the mean of a calm row.
  Vector calm;
};

// For each value, the weight of those above it and half that of those equal.
Vector shares_beyond(const Vector& values, const Vector& weights);

// The responses of the batch are the amounts.
EventTable event_table(const Law& law, Batch& batch,
                       const std::vector<Summary>& summaries);

}  // namespace jointtail
