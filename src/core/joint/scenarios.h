// Weighted scenarios, from which any question that is not a box is answered.
#pragma once

#include "posterior.h"

namespace jointtail {

struct Scenario {
  Index draw;       // of the dependence
  Index condition;  // of the covariates
  bool central;     // whether the margins are the central ones or the draw's
};

// Turns the normal inputs `z` into the values of `columns`. It returns false if
// the scenario falls in the body, for which the observed rows stand.
bool realise(const Posterior& posterior, const Scenario& scenario,
             const double* z, const std::vector<Index>& columns,
             double* values);

// Values in falling order, with the weight at or above each.
struct Ranking {
  Ranking(const double* given, const double* given_weights, Index count);
  double weight_from(double level) const;
  Vector values;
  Vector weights;
};

// The level that the scenarios of `tail`, with `mass` times the rows of `body`,
// exceed with weight `wanted`.
double weighted_level(const Ranking& tail, const Ranking& body, double mass,
                      double wanted);

}  // namespace jointtail
