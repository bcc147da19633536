// The body of one draw of a margin, by a Bayesian bootstrap of a few classes.
#pragma once

#include <algorithm>
#include <array>

#include "../numerics/special.h"
#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {

// A rising map between the observed share above a level and the draw's.
class Body {
 public:
  // The threshold has the `observed` and the `drawn` share above it. The column
  // is worth `size` independent values.
  Body(Index draw, double observed, double drawn, double size) {
    static const std::vector<Vector> scores = [] {
      std::vector<Vector> all;
      for (Index k = 0; k < kKnots; ++k)
        all.push_back(lattice_normals(kDraws, kBodyAxis + k));
      return all;
    }();
    for (Index k = 1; k < kKnots; ++k) {
      const double width = kBodyClasses[k] - kBodyClasses[k - 1];
      const double count = std::max(width * (1 - observed) * size, 1.0);
      drawn_[k] =
          drawn_[k - 1] +
          width * std::max(gamma_ratio(scores[k][draw % kDraws], count), 1e-3);
    }
    const double total = drawn_.back();
    for (Index k = 0; k < kKnots; ++k) {
      observed_[k] = 1 - (1 - observed) * (1 - kBodyClasses[k]);
      drawn_[k] = 1 - (1 - drawn) * (1 - drawn_[k] / total);
    }
  }

  double drawn(double share) const { return mapped(observed_, drawn_, share); }
  double observed(double share) const {
    return mapped(drawn_, observed_, share);
  }

 private:
  static constexpr Index kKnots = kBodyClasses.size();
  using Knots = std::array<double, kKnots>;

  static double mapped(const Knots& from, const Knots& to, double share) {
    if (share >= 1) return 1;
    Index k = 1;
    for (Index i = 1; i + 1 < kKnots; ++i)
      k += static_cast<Index>(from[i] < share);
    return to[k - 1] + (to[k] - to[k - 1]) * (share - from[k - 1]) /
                           (from[k] - from[k - 1]);
  }

  Knots observed_{};
  Knots drawn_{};
};

}  // namespace jointtail
