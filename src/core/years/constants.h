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
// about 2% in the estimate of a probability, and of 9% in a draw's.
constexpr Index kEstimateYears = 60000;
constexpr Index kIntervalYears = 2400;
// A third of them have one event that is forced out, as far as once in this
// many spans. That is how a heavy tail makes a bad year.
constexpr double kRarestForced = 1e7;
// Another third have more and larger events throughout, by this many standard
// deviations. That is how a light tail does.
constexpr double kTilt = 2.7;

// ---- Years of a series

// A year is spliced this often, with a year within this share of the others in
// rank. More splices, or freer ones, lose the slow swings.
constexpr Index kSplices = 3;
constexpr double kLikeYears = 0.35;

// The storms a year that take their peaks from the law: at least this many, and
// as many again for each tail. A year's largest value is nearly always among
// them.
constexpr double kReplacedStorms = 2;
constexpr double kMostReplacedInYear = 40;
constexpr double kMostReplaced = 1500;

// A storm's replacement is like it to within a bandwidth in normal scores, of
// at least this. Events beyond this rank of the record count as alike, so that
// those beyond the record have several shapes.
constexpr double kLeastBandwidth = 0.3;
constexpr double kTopStorms = 2;

// An event keeps the course that the law gives it with these odds, times how
// much rarer it is than the mildest that replaces a storm.
constexpr double kLoyalty = 0.1;

// Years with a forced event, and plain ones. An event is favoured by this power
// of its rarity. At 1, each factor of ten in rarity would have as many.
constexpr double kForcedYears = 6000;
constexpr double kPlainYears = 6000;
constexpr double kForcedPower = 0.9;

// The scale of the years' scores in a draw. At 1 a total's mean has its
// standard error, if its periods are independent.
constexpr double kYearScores = 1;

// The lattice axis of the variation of a draw's rate.
constexpr Index kVariationAxis = 117;

}  // namespace jointtail
