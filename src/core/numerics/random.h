// Random streams. Each is fixed by a seed from the caller and its own number,
// so a replicate draws the same values on whichever thread it runs.
#pragma once

#include <cmath>
#include <cstdint>
#include <utility>

#include "types.h"

namespace jointtail {

enum class Seed : std::uint64_t {};

// The SplitMix64 generator of Steele, Lea and Flood (2014).
class Random {
 public:
  Random(Seed seed, Index stream)
      : state_(mix(static_cast<std::uint64_t>(seed) +
                   mix(static_cast<std::uint64_t>(stream) + kStep))) {}

  // Strictly between 0 and 1.
  double uniform() {
    state_ += kStep;
    return (static_cast<double>(static_cast<std::int64_t>(mix(state_) >> 12U)) +
            0.5) *
           0x1p-52;
  }
  Index below(Index n) {
    return static_cast<Index>(uniform() * static_cast<double>(n));
  }
  double exponential() { return -std::log(uniform()); }
  double normal() {
    const double radius = std::sqrt(2 * exponential());
    return radius * std::cos(2 * kPi * uniform());
  }
  // Marsaglia and Tsang (2000), as a logarithm because small shapes underflow.
  double log_gamma(double shape) {
    const double boost = shape < 1 ? -exponential() / shape : 0;
    const double d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
    for (;;) {
      const double z = normal();
      const double v = std::pow(1 + z / std::sqrt(9 * d), 3);
      if (v > 0 && -exponential() < z * z / 2 + d * (1 - v + std::log(v))) {
        return std::log(d * v) + boost;
      }
    }
  }

 private:
  static constexpr std::uint64_t kStep = 0x9E3779B97F4A7C15ULL;
  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9ULL;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBULL;
    return z ^ (z >> 31U);
  }
  std::uint64_t state_;
};

inline void shuffle(std::vector<Index>& items, Random& random) {
  for (Index i = length(items) - 1; i > 0; --i)
    std::swap(items[i], items[random.below(i + 1)]);
}

}  // namespace jointtail
