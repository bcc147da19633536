// What a posterior of dependence can do, for any number of columns.
//
// Everything is on the scale of exceedance probabilities U, where small values
// are extreme. Each draw is a copula, fitted to the rows in which some column
// passes that draw's threshold.
#pragma once

#include "../numerics/share.h"

namespace jointtail {

// The event that U[j] < required[j] in every column, and that
// U[j] < counted[j] in at least `at_least` of them.
struct Box {
  explicit Box(Index dim) : required(dim, 1.0), counted(dim, 0.0) {}

  Vector required;
  Vector counted;
  Index at_least = 0;
};

class Dependence {
 public:
  virtual ~Dependence() = default;

  virtual double probability(Index draw, const Box& box) const = 0;
  // The limit of probability(t box) / t.
  virtual double limit(Index draw, const Box& box) const = 0;
  // The coefficient eta of all the columns together.
  virtual double eta(Index draw) const = 0;

  // The inputs that move some `columns`: those columns and their factors.
  virtual std::vector<Index> inputs_of(std::vector<Index> columns) const = 0;

  // Independent standard normals `z`, one for each of those `inputs`, give one
  // draw of their columns of U.
  virtual void transform(Index draw, const std::vector<Index>& inputs,
                         const double* z, Share* u) const = 0;
};

// What a fit of dependence reports beside its copulas.
struct DependenceFit {
  // For each threshold, from the lowest: each column's share beyond it.
  std::vector<Vector> thresholds;
  Vector threshold_weights;
  std::vector<int> threshold_of_draw;
  Vector family_weights;
};

// What both models are fitted with.
struct DependenceSettings {
  Index depth;       // rows beyond the lowest threshold
  double inflation;  // of variances, by clusters
  // Whether only families with like tails may be used. The others would invent
  // a dependence in the tail that they were not fitted to.
  bool symmetric;
};

}  // namespace jointtail
