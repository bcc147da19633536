// The numbers that turn a law into answers, each with its reason.
#pragma once

#include "../law/constants.h"

namespace jointtail {

// ---- Importance sampling

// The events in each round of the search for a proposal. A round in which none
// matters is repeated with this many times more.
constexpr Index kPilotEvents = 3072;
constexpr Index kWiderSearch = 16;

// The responses of one question that guide the search, and its levels that do.
constexpr Index kGuidingResponses = 12;
constexpr Index kGuidingLevels = 5;

// Enough events are drawn for this relative error if they were independent.
// They lie on a lattice, which does better still.
constexpr double kWantedError = 0.011;

// The limits on their number, and on the values that are held and evaluated.
constexpr Index kFewestEvents = 6144;
constexpr Index kMostEvents = 160000;
constexpr double kMostValues = 1.5e6;

// Shares of a proposal that adapting leaves alone: ordinary events, which bound
// every weight, and a search for parts of the region that were missed.
constexpr double kPlainShare = 0.08;
constexpr double kSearchShare = 0.08;

// The share that stops halfway. Heavy draws find their events there.
constexpr double kMilderShare = 0.12;

// ---- Draws

// The strata that stand for all the events in each draw. Their error is far
// inside any interval, and is much the same in every draw.
constexpr Index kRowStrata = 360;
constexpr Index kStormStrata = 180;

// The share of them that is spread over all the events, whether or not they
// seem to matter.
constexpr double kSpareStrata = 0.15;

// The bootstrap can move an event's rank by this many standard errors of a
// count, but seldom by more than this factor.
constexpr double kRankErrors = 4.6;
constexpr double kMostRankFactor = 6;

// A region is narrow if heavy margins move this share of its events out of it.
// It then has more strata, and more of them are spare.
constexpr double kNarrowShare = 0.5;
constexpr double kNarrowGrowth = 8;
constexpr double kNarrowSpareStrata = 0.6;

// ---- Scenarios

// A resampled event moves this far in its normal inputs, so that none repeats.
constexpr double kScenarioStep = 0.03;

// ---- Checks

// A count fails if it is this unlikely, shared among all the counts, and is
// also off by this factor. A long record would otherwise fail on trifles.
constexpr double kCheckLevel = 0.01;
constexpr double kCheckFactor = 4.0 / 3;

}  // namespace jointtail
