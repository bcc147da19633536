// The number of events in a year, or in a span of years.
#pragma once

#include "../numerics/types.h"

namespace jointtail {

// Poisson with a rate that is gamma with the squared relative `variation`; or
// `fixed`, as the days of a year are.
struct CountLaw {
  double mean;
  double variation = 0;
  bool fixed = false;

  // The count at the normal scores of its rate and of its chance.
  Index at(double rate_score, double chance_score) const;
};

struct CountRecord {
  Vector observed;  // in each whole year
  Vector expected;
  Index parameters;  // that were fitted to find those
  double error;      // of the log of the rate, if counts are Poisson
};

// The law for the estimate, and then for each of `draws`. `mean` events are
// expected in `span` years.
std::vector<CountLaw> count_laws(const CountRecord& record, double mean,
                                 double span, Index draws);

}  // namespace jointtail
