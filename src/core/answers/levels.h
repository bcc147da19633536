// The probabilities of passing levels.
#pragma once

#include "figures.h"

namespace jointtail {

// A figure for each of `events`, which include their `givens` if there are any.
// They are exact sums, unless the rows of storms or many contexts have to be
// sampled.
Figures level_figures(const Law& law, const std::vector<Levels>& events,
                      const std::vector<Levels>& givens, Scale scale,
                      const Effort& effort);

// How events get their covariates, unless a formula asks for them.
inline Covariates covariates_of(const Law& law) {
  return length(law.context_weights()) > 1 ? Covariates::kObserved
                                           : Covariates::kNone;
}

}  // namespace jointtail
