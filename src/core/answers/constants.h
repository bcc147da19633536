// The numbers that turn a posterior into answers, each with its reason.
#pragma once

#include <array>

#include "../dependence/constants.h"

namespace jointtail {

// A weight rises smoothly from 0 to 1 as something goes `from` one value `to`
// another, so that no answer jumps.
struct Stretch {
  double from;
  double to;
};

// ---- Widening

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
// A formula has no rarest part, so its noise is in the log of its probability,
// and grows this much for each factor e that it lies beyond the threshold.
constexpr double kFormulaWidening = 0.05;

// ---- Holding an answer to the record

// The ladder's rungs stand where n / 4, n / 8, ... rows pass, down to this
// many independent ones. A rarer count is mostly noise.
constexpr double kFewestAtRung = 3;
// The size of the clusters at the top is measured on about this many of them.
constexpr double kTopClusters = 15;
// How wrong the model may be, as standard deviations of the log of observed
// over modelled probability, with their prior weights: right, slightly out,
// clearly out, badly out, and of no use for this question.
constexpr std::array<double, 5> kErrorSizes{0, 0.1, 0.25, 0.6, 1.5};
constexpr std::array<double, 5> kErrorPriors{0.4, 0.3, 0.18, 0.09, 0.03};
// The error is an offset, plus a slope and a random walk in the rarity. These
// are their variances, in units of the error's size.
constexpr double kErrorOffset = 0.3;
constexpr double kErrorGrowth = 0.49;
// The model has already seen the rows, so a count strays from it by only this
// share of a fresh count's variance.
constexpr double kSeenVariance = 0.3;
// Each rung also has an error of its own, of this relative size. Less lets a
// few rows sway the verdict, and then answers rise with a level.
constexpr double kRungError = 0.12;
// Beyond the ladder the error goes on growing, but by no more than it would
// over this many factors e.
constexpr double kErrorReach = 8;
// Beyond this many rows, each draw has the error of its own rarity, so that a
// heavy draw is not also given the doubt that belongs to a far lighter
// estimate.
constexpr double kOwnRarityRows = 0.7;
// The correction is phased in as the chance that the model is right falls.
constexpr Stretch kCorrected{0.85, 0.45};
// As that chance falls further, the score's own tail gets up to this weight.
constexpr Stretch kMisfit{0.5, 0.1};
constexpr double kMisfitWeight = 0.8;
// It gets that only where the model or the tail itself expects this many rows.
// Farther out, even a poor model extrapolates better than one tail does.
constexpr Stretch kReachedRows{0.1, 0.5};
// Nor does it get that where the model is this much lower. The score then has a
// limit that the formula sets, which its own tail cannot know.
constexpr Stretch kOutOfReach{1e-4, 1e-3};
// A model gives way altogether, and everywhere, as it is shown to be of no use.
constexpr Stretch kUseless{0.05, 0.6};
// Where a few rows are expected, the own tail is as good as a right model, and
// errs differently. So it gets this weight whatever the ladder says.
constexpr Stretch kNearRows{0.6, 3};
constexpr double kNearWeight = 0.5;
// A count of this many independent rows gets half the weight by itself. Its
// error is then 18%, which is as good as a model is on real records.
constexpr double kPlentyOfRows = 30;
// A level that is this many times as likely as any other, and leaves this share
// of the event's probability, hardly matters. The event without it is held.
constexpr Stretch kMilderLevel{1.2, 3};
constexpr Stretch kIdleLevel{0.6, 0.92};
// Estimates and draws stay within some standard `errors` of the count, with a
// few `rows` to spare. Where no row passes, that allows 1.7 rows and 4.8.
struct Slack {
  double errors;
  double rows;
};
constexpr Slack kEstimateSlack{2, 0.1};
constexpr Slack kDrawSlack{2.4, 1};

// ---- Episodes

// Durations fall as a power of minus the log probability. The power is near 0
// for storms of a fixed length, and near 1 for a smooth Gaussian process.
constexpr double kDurationPowerMean = 0.5;
constexpr double kDurationPowerSd = 0.6;
constexpr double kSteepestDuration = 2;
// The power may itself change beyond the record, by about this much.
constexpr double kDurationDoubt = 0.2;
// A duration is read off the record where it rests on this many episodes.
constexpr double kTrustedEpisodes = 80;
// Episodes that fill this much of the record, with the calms that end them,
// run into one another and say nothing of rare ones.
constexpr double kCrowded = 1.0 / 3;
// A mild level that is added to an event costs it episodes and shortens the
// rest, about equally. That is a better guess than the record's, until the log
// of the probability has changed by this much.
constexpr double kShortening = 0.5;
constexpr double kSmallChange = 0.9;

// ---- Sampling

// Scenarios for each draw: to steer, for the estimate and for the interval.
// They leave a numerical error of about 2% in a probability.
constexpr Index kSteeringScenarios = 80;
constexpr Index kEstimateScenarios = 600;
constexpr Index kIntervalScenarios = 240;
// Beyond this many columns, each scenario costs so much that fewer are drawn.
constexpr Index kFewColumns = 10;
// More are drawn while the estimate's relative error is above this, up to a
// limit on the numbers held at once.
constexpr double kWantedError = 0.025;
constexpr double kMostInputs = 2e6;

// ---- Scenarios from the record

// The number of independent extreme rows that show the record's shape: enough
// to trace an edge to about 1%, and few enough to be extreme.
constexpr double kShapeRows = 120;
// Over the distance from the middle of the record, the trend of those rows may
// bend by about this many of their standard deviations.
constexpr double kSlopeFreedom = 0.7;
// The rows take over from the model as the chance of so large a difference
// between them falls from the first of these to the second.
constexpr double kShapeDoubted = 0.02;
constexpr double kShapeRejected = 0.001;

// ---- Checks

// A count fails if it is this unlikely, shared among all the counts, and is
// also off by this factor. A long record would otherwise fail on trifles.
constexpr double kCheckLevel = 0.01;
constexpr double kCheckFactor = 4.0 / 3;

// ---- Lattice axes. Each source of noise has its own, so no two move together.

constexpr Index kWideningAxis = 4;
constexpr Index kBodyAxis = 5;
constexpr Index kErrorAxis = 6;
constexpr Index kDurationAxis = 7;

}  // namespace jointtail
