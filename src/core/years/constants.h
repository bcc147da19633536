// The numbers that turn events into years, each with its reason.
#pragma once

#include "../numerics/types.h"

namespace jointtail {

// The prior weight of Poisson counts. The rest is spread over rates that vary
// from year to year, evenly in the logarithm of that variation.
constexpr double kPoissonPrior = 0.5;

// The scenarios that stand for the events of one draw, and the share of them
// that is kept for ordinary events, on which a total's mean rests.
constexpr Index kTableScenarios = 560;
constexpr double kOrdinaryShare = 0.3;
// They are steered out to the event that comes once in this many spans.
constexpr double kRarestSteered = 1e5;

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

// The lattice axes of a draw's rate and of its variation.
constexpr Index kRateAxis = 116;
constexpr Index kVariationAxis = 117;

}  // namespace jointtail
