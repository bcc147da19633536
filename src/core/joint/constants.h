// Every number that the method of joint_tail() rests on, with its reason.
// vignette("method") describes the method, and inst/bench measures it.
#pragma once

#include <array>

#include "../numerics/types.h"

namespace jointtail {

// ---- Draws

// Evenly spread draws leave ten beyond each end of a 95% interval.
constexpr Index kDraws = 400;
// An estimate needs only the middle of the posterior, so it takes one
// dependence draw in this many.
constexpr Index kCentralStride = 8;

// ---- Thresholds

// The lowest threshold leaves 3 n^(2/3) values, a generous multiple of the rate
// at which bias and variance balance, since averaging can move up from it.
constexpr double kDepthMultiple = 3;
constexpr double kLargestShare = 0.25;
// Thresholds halve the depth while this many independent values remain. Fewer
// cannot tell one shape from another.
constexpr double kFewestExcesses = 25;

// ---- Margins

// No tail model is exactly right, so its likelihood is raised to this power.
constexpr double kMarginPower = 0.75;
// The log-likelihood that a threshold pays for each bin that it leaves to the
// data. Akaike's price of one parameter; 2 or 3 trust low thresholds too much.
constexpr double kBinPrice = 1;
// The top bin ends above the largest value by this multiple of its lead over
// the eighth largest. A tighter end adds noise to heavy tails, and none at all
// hides an end point.
constexpr double kLargestRoom = 1.5;
// The longest cluster has about this many times the usual rows after its first.
constexpr double kLongestCluster = 4;
// The prior share of generalised Pareto tails; the rest is generalised Weibull.
constexpr double kParetoShare = 0.5;
// Shapes from a bounded -0.5 to a Cauchy 1 lie within 2.3 standard deviations.
constexpr double kParetoShapeMean = 0.25;
constexpr double kParetoShapeSd = 0.33;
// The prior never falls below this share of its peak, from a shape of -1.2 to
// one near 3, so that data can show a sharp end point or a very heavy tail.
constexpr double kParetoShapeFloor = 0.08;
// The Weibull exponent's logarithm is centred on the exponential tail, and the
// normal tail is one standard deviation away.
constexpr double kWeibullLogShapeSd = 0.7;
// It is cut off at this many of them, short of imitating an end point.
constexpr double kWeibullReach = 2.5;
// A margin has an end point only if this share of its draws have one. Otherwise
// its estimate is at least kOpenFloor times the quantile kOpenQuantile of the
// draws, so that a light tail never gets a probability of exactly 0.
constexpr double kBoundedShare = 0.8;
constexpr double kOpenQuantile = 0.95;
constexpr double kOpenFloor = 1e-3;

// ---- Dependence

// The families are rougher approximations than the margins' tails are.
constexpr double kDependencePower = 0.7;
// However large the sample, no more extremes than this count as evidence for a
// family's parameters: beyond it, the family's own error is the larger.
constexpr double kMostEvidence = 1000;
// The prior odds that dependence changes at any one threshold.
constexpr double kChangeOdds = 0.05;
// No cell is less likely than this share of what independence gives it, so that
// one stray row cannot veto a strong dependence.
constexpr double kCellFloor = 1e-4;

// Intervals are widened by normal noise in the log odds of the event, given its
// rarest part. The standard deviation is kWidening for each factor e by which
// the levels pass the threshold, and more after a poor fit. It fades once the
// sample holds kSteadyingEvents such events.
constexpr double kWidening = 0.08;
constexpr double kMisfitWidening = 0.25;
constexpr double kSteadyingEvents = 10;
// With more than two columns, errors in the shape of the dependence compound.
// This much is added for each factor e between the event and its rarest part.
constexpr double kCompoundWidening = 0.1;
// The most that an upper end is raised for draws that fall below the estimate.
constexpr double kLargestLift = 10;
// A deviance this unlikely is a poor fit.
constexpr double kPoorFitLevel = 0.001;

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

// ---- Covariates

// Effects are fitted to the counts beyond these shares of the values: far
// enough out to describe the tail, and with enough rows to be precise.
constexpr std::array<double, 5> kEffectShares{0.7, 0.45, 0.25, 0.1, 0.03};
// What a form of effect pays in chi-squared for each parameter. Twice Akaike's
// price, because a needless parameter does its harm in extrapolation.
constexpr double kEffectPrice = 4;

}  // namespace jointtail
