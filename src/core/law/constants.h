// The numbers that the law rests on, each with its reason.
#pragma once

#include <array>

#include "../dependence/constants.h"

namespace jointtail {

// ---- Draws

// Intervals use every second draw of the fit, which leaves five beyond each end
// of a 95% interval.
constexpr Index kLawDraws = kDraws / 2;

// The draw of the fit that stands behind a draw of the law.
inline Index fit_draw(Index draw) { return draw < 0 ? draw : 2 * draw; }

// The central copula is an even mixture of this many posterior draws, from the
// middle half by their joint tails. The heaviest draws would rule far out.
constexpr Index kCentralMembers = 16;

// ---- The smoothed record

// Up to this many events are all donors. A longer record is thinned, least
// where some column is extreme.
constexpr Index kMostDonors = 8000;

// The degrees of freedom that the Student scale may have.
constexpr std::array<double, 6> kStudentDegrees{3, 5, 8, 15, 40, 200};

// A heavier tail must gain this much log-likelihood over the next lighter one.
constexpr double kDegreesPenalty = 1.0;

// That likelihood is ruled by the body, while the degrees of freedom set how
// fast joint extremes fade beyond the data. So their reciprocal is raised by
// this much where the parametric copula is asymptotically dependent, though not
// past degrees of freedom that already hardly fade.
constexpr double kHeavierScale = 0.1;
constexpr double kHeavyEnough = 5;

// Rows with a missing value are no donors, while this share of rows is
// complete.
constexpr double kFewestComplete = 0.25;

// Sweeps of Gibbs sampling that fill in tied, censored and missing scores.
constexpr int kImputationSweeps = 8;

// A gap in a margin is found from at most this many bins of equal counts, each
// of this many events or more. A dip of up to kGapErrors standard errors is
// noise.
constexpr Index kMostGapBins = 24;
constexpr double kFewestInGapBin = 40;
constexpr double kGapErrors = 3;

// The points of a smoothed record of rows, and of storms. They leave an error
// of about 5% at the edge of the data, where the record's own is a factor 2.
constexpr Index kRowPoints = 24576;
constexpr Index kStormPoints = 12288;

// Where only some draws use the smoothed record, this share of them is enough.
constexpr double kPointsForDraws = 1.0 / 3;

// This share of them has ordinary radii. The rest are spread far into the tail.
constexpr double kOrdinaryPoints = 0.3;

// A donor's direction takes normal noise with this variance, times n^-0.4, and
// less where events are plentiful.
constexpr double kDirectionNoise = 0.7;

// Its rank by radius takes normal noise with this standard deviation, times
// n^(2/3) and the root of the number of columns. The far tail thus has the
// shapes of about that many of the outermost events.
constexpr double kRankNoise = 0.3;

// Both are multiplied by the widest of these bandwidths whose misfit to the
// record's own counts is below kMisfitSmoothed: the discrepancy principle.
constexpr std::array<double, 4> kBandwidths{1, 0.55, 0.3, 0.15};
constexpr double kMisfitSmoothed = 0.8;

// That would blur a narrow ridge. So the noise of an outer donor's direction is
// at most half the distance to its tenth nearest, among a hundred of about its
// rank.
constexpr Index kNeighbours = 10;
constexpr Index kNeighbourhood = 100;

// Where the outer donors change their shape with their radius, as a hedge does,
// only the outermost show the far tail. So the noise of the rank falls by the
// narrowest bandwidth as that trend goes from the first of these standard
// errors to the second.
constexpr double kDoubtfulDrift = 3;
constexpr double kClearDrift = 4.5;

// That costs variance, which on real records outweighs the bias unless a column
// is tightly tied to others: unless they leave only this share of its spread.
constexpr double kLooseTie = 0.55;
constexpr double kTightTie = 0.35;

// Among many columns, the donors' directions miss most pairs. Where no
// parametric copula fills in, wider kernels are tried first: up to the number
// of columns over this.
constexpr double kColumnsForBandwidth = 8;

// The shapes of the gamma weights in the Bayesian bootstrap of the donors. The
// usual 1 serves the body. Among the events of the first few depths in some
// column, it would ignore the kernel's bias and the variance that smoothing
// hides, so the shapes there are set to make intervals cover on real records.
constexpr std::array<double, 3> kBootstrapShapes{0.25, 0.5, 1};
constexpr std::array<double, 2> kBootstrapDepths{15, 60};

// ---- The weight of the parametric copula

// It is judged by the events beyond these shares of several statistics, as long
// as the record expects this many of them.
constexpr std::array<double, 6> kJudgedShares{0.2,   0.06,  0.02,
                                              0.006, 0.002, 0.0006};
constexpr double kFewestJudged = 5;

// The events that are simulated to find what it expects.
constexpr Index kJudgingEvents = 4096;

// A relative error of this size is forgiven, or a long record would reject
// every family.
constexpr double kForgivenError = 0.05;

// The weight falls from 1 to 0 as the misfit, a typical standardised error,
// goes from the first of these to the second.
constexpr double kMisfitAccepted = 1.0;
constexpr double kMisfitRejected = 2.0;

// Imputed scores have no tail dependence, and are no evidence against it. The
// misfit is forgiven as their share of the top kExtremeShare goes up to this.
constexpr double kExtremeShare = 0.05;
constexpr double kMostImputed = 0.3;

// A draw has no weight if it is this many standard errors from the count of
// events in which the closest two columns are both in their top
// kRejectionShare.
constexpr double kRejectionErrors = 3;
constexpr double kRejectionShare = 0.35;

// Each draw's misfit is lognormal about the record's, with this spread.
constexpr double kMisfitSpread = 0.3;

// ---- Independent groups

// Fewer events than this cannot show that columns are independent.
constexpr double kFewestForIndependence = 300;

// Two groups are joined if a test of independence has a p-value below this,
// shared among all the pairs of groups.
constexpr double kDependenceLevel = 0.03;

// ---- Covariates

// Exact sums run over this many combinations of covariates. More are sampled.
constexpr Index kMostSummedContexts = 48;

// ---- Storms

// The rows that stand for a storm, beside those that are its most extreme in
// some direction.
constexpr Index kSampledRows = 14;
// In a dense outline, the rows from this part of the way to a storm's peak
// are sampled this many times as densely. With hourly rows that is nearly all
// of them, and return periods are within 2% of those from whole storms.
constexpr double kDenseFrom = 0.3;
constexpr double kDenseFactor = 16;

// A storm is stretched above this part of the way from the record's median to
// the lower of its old and new peaks. Its calm stays as it was.
constexpr double kStretchedFrom = 0.3;

// The trials that even out how often the storms lend their course: for each
// storm, and in all. The steps start as if this many had been made for each.
constexpr Index kTrialsForDonor = 300;
constexpr Index kMostDonorTrials = 60000;
constexpr double kFirstDonorTrials = 12;

// In a draw, an event of the parametric copula has the course of one of this
// many like storms, by their bootstrap weights. The law of the peaks stays as
// it is. So does the mix of mild and severe courses, whose error is about as
// large again: hence the second of kBootstrapShapes, which doubles the
// variance.
constexpr Index kLenders = 12;
constexpr Index kLenderShape = 1;

// ---- Lattice axes. Each source of noise has its own, so no two move together.

constexpr Index kMisfitAxis = 4;
constexpr Index kRateAxis = 116;
constexpr Index kPlaceAxis = 203;

}  // namespace jointtail
