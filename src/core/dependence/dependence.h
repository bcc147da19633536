// What a posterior of dependence can do, for any number of columns.
//
// Everything is on the scale of exceedance probabilities U, where small values
// are extreme. Each draw is a copula that holds for the rows in which some
// column passes that draw's threshold. The other rows are its body.
#pragma once

#include <numeric>

#include "../numerics/types.h"

namespace jointtail {

// The event that floor[j] < U[j] < required[j] in every column, and that
// U[j] < counted[j] in at least `at_least` of them.
struct Box {
  explicit Box(Index dim)
      : floor(dim, 0.0), required(dim, 1.0), counted(dim, 0.0) {}
  Vector floor;
  Vector required;
  Vector counted;
  Index at_least = 0;
};

class Dependence {
 public:
  virtual ~Dependence() = default;

  virtual double probability(Index draw, const Box& box) const = 0;
  // The limit of probability(t box) / t for a box without a floor.
  virtual double limit(Index draw, const Box& box) const = 0;
  // The coefficient eta of all the columns together.
  virtual double eta(Index draw) const = 0;

  // Independent standard normals `z` give one draw of U. The first inputs
  // belong to the columns in order; any others are latent factors.
  virtual Index inputs() const = 0;
  virtual void transform(Index draw, const double* z, double* u) const = 0;
  // The inputs that move some `columns`.
  virtual std::vector<Index> inputs_of(std::vector<Index> columns) const {
    columns.resize(inputs());
    std::iota(columns.begin(), columns.end(), 0);
    return columns;
  }
  // The largest sets of columns that each have a factor of their own.
  virtual std::vector<std::vector<Index>> groups() const { return {}; }
};

// What a fit of dependence reports beside its copulas.
struct DependenceFit {
  // For each threshold, from the lowest: each column's share beyond it.
  std::vector<Vector> thresholds;
  Vector threshold_weights;
  std::vector<int> threshold_of_draw;
  Vector family_weights;
  // Above 0 after a poor fit: the logarithm of deviance over its expectation.
  double misfit = 0;
};

// What both models are fitted with.
struct DependenceSettings {
  Index depth;       // rows beyond the lowest threshold
  double inflation;  // of variances, by clusters
};

}  // namespace jointtail
