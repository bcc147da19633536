// The numbers that the dependence rests on, each with its reason.
#pragma once

#include "../margins/constants.h"

namespace jointtail {

// ---- Dependence

// The families are rougher approximations than the margins' tails are.
constexpr double kDependencePower = 0.7;
// However large the sample, no more extremes than this count as evidence for a
// family's parameters: beyond it, the family's own error is the larger.
constexpr double kMostEvidence = 1000;
// The prior odds that dependence changes at any one threshold.
constexpr double kChangeOdds = 0.05;
// No cell is less likely than this share of what independence gives it, so that
// one odd row cannot veto a strong dependence.
constexpr double kCellFloor = 1e-4;

// ---- Dependence among three or more columns

constexpr Index kMostColumns = 100;
// Thresholds are a factor 4 apart, because each needs a fit of its own.
constexpr Index kTreeThresholdStep = 2;
constexpr Index kTreeThresholds = 3;
// The odds of a change there. They are higher than kChangeOdds because the
// model that has to be beaten has already seen the cells that it is judged on.
constexpr double kTreeChangeOdds = 1;
// The prior chance that a group follows the family of the whole tree. Groups
// that chose alone would almost never all be asymptotically dependent.
constexpr double kSharedFamily = 0.8;
// Strengths, on Fisher's scale, scatter about a common mean that is itself
// vague.
constexpr double kStrengthMean = 0.7;
constexpr double kCommonStrengthSd = 0.7;
constexpr double kOwnStrengthSd = 0.35;
// A cluster of columns gets its own factor at this many standard errors.
constexpr double kGroupEvidence = 3;

}  // namespace jointtail
