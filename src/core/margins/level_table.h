// A margin's levels, tabulated for many look-ups.
#pragma once

#include <cstdint>
#include <cstring>

#include "../numerics/types.h"

namespace jointtail {

// Each halving of the probability is cut into equal steps, which the bits of a
// double number at once. Between them the level is linear, to within 0.1% of
// the probability.
class LevelTable {
 public:
  // `level(p)` is tabulated from `most` down.
  template <typename Level>
  LevelTable(const Level& level, double most) : first_(step_of(most)) {
    for (std::uint64_t step = first_; step >= step_of(kLeast); --step)
      levels_.push_back(level(from_bits(step << kShift)));
  }

  bool holds(double p) const { return p >= kLeast && step_of(p) < first_; }

  double operator()(double p) const {
    constexpr std::uint64_t kWidth = std::uint64_t{1} << kShift;
    const auto part = static_cast<std::int64_t>(bits_of(p) & (kWidth - 1));
    const double* above = &levels_[first_ - step_of(p)];
    return above[0] +
           static_cast<double>(part) / kWidth * (above[-1] - above[0]);
  }

 private:
  static constexpr unsigned kShift = 48;  // which leaves 16 steps
  static constexpr double kLeast = 0x1p-44;

  static std::uint64_t bits_of(double x) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &x, sizeof bits);
    return bits;
  }
  static double from_bits(std::uint64_t bits) {
    double x = 0;
    std::memcpy(&x, &bits, sizeof x);
    return x;
  }
  static std::uint64_t step_of(double p) { return bits_of(p) >> kShift; }

  std::uint64_t first_;
  Vector levels_;
};

}  // namespace jointtail
