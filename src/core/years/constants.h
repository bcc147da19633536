// The numbers that turn events into years, each with its reason.
#pragma once

#include "../law/constants.h"

namespace jointtail {

// The prior weight of Poisson counts. The rest is spread over rates that vary
// from year to year, evenly in the logarithm of that variation.
constexpr double kPoissonPrior = 0.5;

// The sampler aims as far out as the event that comes once in this many spans.
constexpr double kRarestAimedAt = 1e5;

// This many of a year's largest events are drawn one by one for each column.
// The rest add up to a normal sum, which moves a level by well under 1%.
constexpr double kLargeEvents = 12;

// Years for the estimate, and for each draw. They leave a numerical error of
// about 2% in the estimate of a probability, and of 15% in a draw's.
constexpr Index kEstimateYears = 60000;
constexpr Index kIntervalYears = 900;
// A third of them have one event that is forced out, as far as once in this
// many spans. That is how a heavy tail makes a bad year.
constexpr double kRarestForced = 1e7;
// Another third have more and larger events throughout, by this many standard
// deviations. That is how a light tail does.
constexpr double kTilt = 2.7;

// The lattice axis of the variation of a draw's rate.
constexpr Index kVariationAxis = 117;

}  // namespace jointtail
