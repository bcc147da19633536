// Whether a count is what a fit expects.
#pragma once

#include "../numerics/types.h"

namespace jointtail {

struct Count {
  double observed;
  double expected;
  double variance;  // of their difference
  double cluster;   // the rows that come together
  int family;  // shared by the parts of one split of the rows, and otherwise 0
};

struct Verdict {
  double lower;  // the 95% range of the count
  double upper;
  double p_value;
  bool ok;
};

// Each count by the negative binomial law. The parts of a split are also judged
// together, since several that are each a little out may prove a misfit.
std::vector<Verdict> judge(const std::vector<Count>& counts);

}  // namespace jointtail
