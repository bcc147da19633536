// What a question wants of its responses, and how exactly.
#pragma once

#include "../law/law.h"
#include "../numerics/parallel.h"
#include "../numerics/weighted.h"

namespace jointtail {

struct Measure {
  enum class Kind {
    kMean,
    kLevel,      // that a share p of the rows pass
    kShortfall,  // the mean of those rows
    kPeak        // the level that a share p of the events pass, in some row
  };
  Kind kind;
  Vector p;                // empty for a mean
  double rate_error = 0;   // of the log of the number of events a year
  bool unbounded = false;  // a mean that may be infinite

  // A figure for each p, or one for a mean.
  Vector of(const Weighted& values) const {
    return kind == Kind::kMean        ? Vector{values.mean()}
           : kind == Kind::kShortfall ? values.shortfalls(p)
                                      : values.levels(p);
  }
};

struct Effort {
  Varied varied;
  double precision;  // the relative error of a probability that will do
  Runtime runtime;
  Seed seed{};
  double budget = 1;  // the share of the usual limits of work
};

}  // namespace jointtail
