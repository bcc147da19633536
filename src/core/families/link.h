// How a column, or a group of columns, follows a latent factor.
//
// The factor falls in one of a grid of classes, and the follower is extreme
// when that class's shift plus independent noise passes a level. The level is
// solved so that the follower's margin is uniform on the grid itself, so sums
// over the classes are exact however strong the link and however rare the
// event.
#pragma once

#include "../numerics/root.h"

namespace jointtail {

// Classes by exceedance probability, from the most extreme down.
struct FactorGrid {
  // Steps of the normal score, from `top` down to -`bottom`. They are twice as
  // coarse below the median, unless the grid is to be `even`.
  FactorGrid(double top, double bottom, bool even);
  Index size() const { return length(weights); }

  Vector edges;                        // from 0 to 1
  Vector bounds;                       // the normal scores of the inner edges
  Vector weights;                      // the classes' probabilities
  Vector scores;                       // the normal scores of their middles
  std::vector<Vector> student_scores;  // the same for each family with a df
};

// The shapes of the shift and of the noise. A shift with the heavier upper tail
// gives asymptotic dependence; the noise's lower tail sets how often one of
// many columns stays behind. Student's noise also grows with the shift's size.
enum class Shift {
  kNone,
  kSame,
  kNormal,
  kUniform,
  kGumbel,
  kStable,
  kReversedStable,
  kStudent
};
enum class Noise { kNormal, kLogistic, kGumbel, kReversedGumbel };

struct LinkFamily {
  const char* name;  // of the copula that two followers resemble
  bool dependent;    // asymptotically
  double prior;
  Shift shift;
  Noise noise;
  double df = 0;  // of a Student shift
};

// The first three rows have these fixed meanings.
enum LinkRow : Index { kSameLink, kIndependentLink, kGaussianLink };
const std::vector<LinkFamily>& link_families();

class Link {
 public:
  // Two followers of `strength` s have normal scores with a correlation near
  // s^2. A negative strength is a Gaussian link in every family but Student's.
  Link(const FactorGrid& grid, Index family, double strength);

  // Writes P(U < u | class) for each class.
  void conditional(double u, double* out) const;
  // The same at each of the increasing `edges`, edge after edge.
  Vector conditionals(const Vector& edges) const;
  // The normal score of U, from the factor's class and a standard normal `z`.
  double follow(Index factor_class, double z) const;

 private:
  Tangent passing(double level, Index factor_class) const;
  double level(double u, double start, double* chances) const;
  Vector levels(const Vector& edges, double* chances) const;
  // The normal score of a level beyond the grid: above it if `side` is 1.
  double outer_score(double level, double side) const;
  double guess(double u) const;

  const FactorGrid& grid_;
  Noise noise_;
  Vector shifts_;
  Vector sharpness_;  // one over the scale of the noise
  bool independent_;
  mutable Vector levels_;  // of the grid's inner edges, made when first needed
};

}  // namespace jointtail
