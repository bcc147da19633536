// The numbers that the margins rest on, each with its reason.
#pragma once

#include <array>

#include "../numerics/types.h"

namespace jointtail {

// ---- Draws

// Evenly spread draws leave ten beyond each end of a 95% interval.
constexpr Index kDraws = 400;

// Below its threshold, a draw shares its probability among these classes of the
// observed values. They are narrow at the ends, where a class's error counts
// most. Each has a lattice axis, from kBodyAxis up.
constexpr std::array<double, 15> kBodyClasses{0,     0.004, 0.016, 0.06,  0.125,
                                              0.25,  0.375, 0.5,   0.625, 0.75,
                                              0.875, 0.94,  0.984, 0.996, 1};
constexpr Index kBodyAxis = 120;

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
// The log-likelihood penalty of a threshold for each bin that it leaves to the
// data. Akaike's penalty for one parameter; 2 or 3 trust low thresholds too
// much.
constexpr double kBinPenalty = 1;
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
// A given prior is followed out to this many standard deviations. One that
// fixes the shape has this one.
constexpr double kPriorReach = 8;
constexpr double kFixedShapeSd = 1e-7;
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
// Draws with a heavier shape than this have no part in that floor.
constexpr double kOpenHeaviest = 0.7;

// Related columns share the bias of their tail models, which no resampling
// shows. This share of their margins' errors is common to them all, once the
// mean correlation of their extremes reaches kWhollyRelated.
constexpr double kCommonError = 0.7;
constexpr double kWhollyRelated = 0.15;

// ---- Yearly maxima

// The shapes of yearly floods, winds, waves and rain lie mostly from -0.3 to
// 0.4.
constexpr double kExtremeShapeMean = 0.05;
constexpr double kExtremeShapeSd = 0.18;
// The extreme-value law of the whole sample gets this weight while it fits. It
// loses it as Anderson and Darling's statistic goes from about its 2% point to
// far beyond chance.
constexpr double kExtremeWeight = 0.85;
constexpr double kExtremeDoubted = 0.8;
constexpr double kExtremeRejected = 1.5;
// The other tails guard against a shape that only the body has, so a stated
// shape needs less of them.
constexpr double kStatedExtremeWeight = 0.98;

}  // namespace jointtail
