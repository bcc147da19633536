#include "episodes.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace jointtail {

double choose_gap(const Vector& times, double step, Index rows) {
  // Round numbers of hours and of days.
  constexpr std::array<double, 18> kSteps{1,   2,   3,   6,    12,   24,
                                          36,  48,  72,  96,   144,  240,
                                          360, 480, 720, 1440, 2880, 5760};
  Vector calms;
  for (Index i = 1; i < length(times); ++i) {
    const double calm = (times[i] - times[i - 1]) / step;
    if (calm > 1.5) calms.push_back(calm);
  }
  // The number of calms that end between two lengths, and the time that calms
  // spend there.
  const auto ending = [&](double from, double to) {
    std::array<double, 2> total{0, 1e-9};
    for (const double calm : calms) {
      total[0] += static_cast<double>(calm > from + 0.5 && calm <= to + 0.5);
      total[1] += std::clamp(calm - from, 0.0, to - from);
    }
    return total;
  };
  double gap = 1;
  for (Index i = 0; i + 1 < length(kSteps); ++i) {
    // Seasons also make extremes return quickly, but only after calms so long
    // that the episodes would swallow much of the record.
    if (ending(0, kSteps[i + 1])[1] > 0.3 * real(rows)) break;
    const std::array<double, 2> soon = ending(kSteps[i], kSteps[i + 1]);
    const std::array<double, 2> later =
        ending(kSteps[i + 1], 6 * kSteps[i + 1]);
    const double expected = soon[1] * (later[0] + 1) / later[1];
    if (soon[0] > 1.4 * expected &&
        soon[0] > expected + 3 * std::sqrt(expected))
      gap = kSteps[i + 1];
  }
  return gap * step;
}

}  // namespace jointtail
