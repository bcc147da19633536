// A place in a distribution, which is as exact in one tail as in the other.
#pragma once

#include <algorithm>
#include <cmath>

#include "special.h"

namespace jointtail {

enum class Tails { kUpper, kLower };

// It holds the probability beyond the place, toward the nearer end.
class Share {
 public:
  Share() = default;
  // The place that has probability p beyond it in one `tail`. Near the other
  // end, p has no digits left below 1e-15.
  Share(Tails tail, double p)
      : signed_(p > 0.5 ? -std::max(1 - p, 1e-15) : std::max(p, 1e-150)) {
    if (tail == Tails::kLower) signed_ = -signed_;
  }
  static Share of_score(double z) {
    return {z < 0 ? Tails::kLower : Tails::kUpper,
            normal_survival(std::abs(z))};
  }

  Tails tail() const { return signed_ < 0 ? Tails::kLower : Tails::kUpper; }
  double near() const { return std::abs(signed_); }
  double above() const { return signed_ < 0 ? 1 + signed_ : signed_; }
  double score() const {
    return std::copysign(quick_normal_quantile(near()), signed_);
  }
  Share mirrored() const {
    Share other;
    other.signed_ = -signed_;
    return other;
  }

 private:
  double signed_;  // negative in the lower tail
};

}  // namespace jointtail
