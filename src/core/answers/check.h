// Whether a count is what a fit expects.
#pragma once

#include "../numerics/types.h"

namespace jointtail {

struct Count {
  double observed;
  double expected;
  double variance;  // of their difference
  double cluster;   // the rows that come together
};

struct Verdict {
  double lower;  // the 95% range of the count
  double upper;
  double p_value;
  bool ok;
};

// By the negative binomial law, as one of `counts` that are judged together.
Verdict judge(const Count& count, Index counts);

}  // namespace jointtail
