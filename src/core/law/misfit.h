// How well the parametric copula predicts the record's own counts.
#pragma once

#include "../dependence/dependence.h"
#include "donors.h"

namespace jointtail {

// The draws that make up the central copula of some `columns`.
std::vector<Index> central_members(const Dependence& model, Index dim,
                                   const std::vector<Index>& columns);

// A typical standardised error in the counts of joint events, sums and spreads,
// which is near 1 for a right model. `donors` are those of the `columns`. The
// lower tails count too where `two_sided` says so.
double misfit_of(const Dependence& model, const std::vector<Index>& members,
                 const std::vector<Index>& columns, const Donors& donors,
                 const std::vector<bool>& two_sided);

}  // namespace jointtail
