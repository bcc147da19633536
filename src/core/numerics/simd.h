// Logarithms and exponentials of whole arrays, in place.
#pragma once

#include "types.h"

namespace jointtail {

enum class Kernel { kBaseline, kAvx2 };

// The fastest kernel that this processor runs.
Kernel best_kernel();

// Arguments are above -1; anything else gives NaN or -Inf, as in std::log1p.
void log1p_all(Kernel kernel, double* x, Index n);

// Results below 1e-300 may be returned as 1e-300 or less.
void exp_all(Kernel kernel, double* x, Index n);

}  // namespace jointtail
