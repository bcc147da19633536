// The structure variable of Ledford and Tawn (1997): the smaller of two unit
// Pareto margins, the second weighted. Its tail index is eta.
#pragma once

#include "../sample/sample.h"

namespace jointtail {

// The logarithms of the `count` largest values of
// min((n + 1) / depth_1, weight * (n + 1) / depth_2), in decreasing order.
Vector top_log_structure(const Sample& sample, double weight, Index count);

// Hill's estimator from decreasing logarithms; k is below their number.
double hill(const Vector& logs, Index k);

}  // namespace jointtail
