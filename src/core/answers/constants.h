// The numbers that turn a law into answers, each with its reason.
#pragma once

#include "../law/constants.h"

namespace jointtail {

// ---- The proposal

// The events in each round of the search for it, under the central law and
// under all the draws. A first round in which none matters is widened.
constexpr Index kPilotEvents = 3072;
constexpr Index kDrawnPilotEvents = 384;
constexpr Index kWiderSearch = 16;
// The draws that each of their rounds asks.
constexpr Index kPilotDraws = 32;

// The responses of one question that guide the search, and its levels that do.
constexpr Index kGuidingResponses = 12;
constexpr Index kGuidingLevels = 6;

// Shares that adapting leaves alone: ordinary events, which bound every weight;
// a search for parts of the region that were missed; and events halfway out.
constexpr double kPlainShare = 0.08;
constexpr double kSearchShare = 0.08;
constexpr double kMilderShare = 0.12;

// ---- The number of events

// The limits below are for this precision, and grow as a finer one needs.
constexpr double kUsualPrecision = 0.01;

// For the estimate: the events, the values that are held at once, and those
// that are evaluated in all.
constexpr Index kFewestEvents = 6144;
constexpr double kMostEvents = 4e5;
constexpr double kMostHeld = 1.6e7;
constexpr double kMostEvaluated = 9e7;

// A peak costs as much as this many values of rows, since it passes a margin.
constexpr double kPeakCost = 10;

// A draw may have this many times the error of the estimate. That is still a
// small part of an interval's width. Its events have limits of their own.
constexpr double kDrawnSlack = 6;
constexpr Index kFewestDrawnEvents = 900;
constexpr double kMostDrawnValues = 4e5;
constexpr double kMostDrawnStormValues = 1.2e6;
// Those grow with the root of the number of responses, and by this much where
// covariates are sampled too, up to a limit.
constexpr double kCovariateBreadth = 3;
constexpr double kMostBreadth = 8;

// A draw whose mean is below this part of the estimate is sampled no better
// than one at it.
constexpr double kLeastDrawnPart = 0.01;

// ---- Scenarios

// A resampled event moves this far in its normal inputs, so that none repeats.
constexpr double kScenarioStep = 0.03;

// ---- Checks

// A count fails if it is this unlikely, shared among all the counts, and is
// also off by this factor. A long record would otherwise fail on trifles.
constexpr double kCheckLevel = 0.01;
constexpr double kCheckFactor = 4.0 / 3;

}  // namespace jointtail
