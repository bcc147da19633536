// The numbers that the effects of covariates rest on, each with its reason.
#pragma once

#include <array>

#include "../margins/constants.h"

namespace jointtail {

// Effects are fitted to the counts beyond these shares of the values: far
// enough out to describe the tail, and with enough rows to be precise.
constexpr std::array<double, 5> kEffectShares{0.7, 0.45, 0.25, 0.1, 0.03};
// A short record has too few rows beyond the last of those, and uses these.
constexpr std::array<double, 5> kShortEffectShares{0.9, 0.72, 0.5, 0.28, 0.1};
constexpr Index kShortRecord = 200;
// The penalty in chi-squared for each parameter of an effect. It is twice
// Akaike's, because a needless parameter does its harm in extrapolation.
constexpr double kEffectPenalty = 4;
// A scale's further penalty if it is linear, or if a milder curve is on offer:
// odds of 1 to 7.
constexpr double kUnusualPenalty = 4;
// In a short record, a scale that moves apart from the location is so uncertain
// far out that it pays this further penalty. It fades out by kRowsForCurvature.
constexpr double kShortScalePenalty = 8;
// Where the least value is this many spreads above zero, as with temperatures,
// zero is unlikely to be the origin of a scale, and that form is unusual too.
constexpr double kFarFromZero = 5;
// The best form is rejected if its misfit is this many standard deviations
// above its degrees of freedom. Scales about each end of the data are then
// tried too, and also where it needs both a location and a scale.
constexpr double kRejectedErrors = 4;
// They pay for the choice between the two ends: odds of 1 to 2.
constexpr double kEndPenalty = 1.4;
// Such an end lies beyond the last value by this part of its lead over the
// eighth last.
constexpr double kEndRoom = 0.5;
// A form is also checked by the counts beyond the record's values at these
// depths, as long as they are this rare. It pays for a deviance above the last
// number, which chance passes about once in 1,000.
constexpr std::array<Index, 5> kCheckedDepths{0, 3, 12, 48, 192};
constexpr Index kCheckedRarity = 20;
constexpr double kChanceDeviance = 11;
// That deviance counts this many times, since the extremes are what is asked
// about. A form that they contradict then loses to any that fits the body
// fairly.
constexpr double kTailWeight = 4;
// Fewer rows cannot show how an effect bends, and the attempt adds noise.
constexpr Index kRowsForCurvature = 500;
// The share of zeros follows a logistic curve, or one of these bends of it. A
// bend of 0.5 makes shares below a half nearly linear in the terms.
constexpr std::array<double, 2> kAtomBends{0.5, -0.5};
// The lattice axes on which each draw's form, and its share of zeros, are
// chosen.
constexpr Index kFormAxis = 114;
constexpr Index kAtomAxis = 115;

}  // namespace jointtail
