#include "summary.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {

Interval summarise(Values values, double confidence) {
  const double centre = values.centre;
  if (values.draws.empty()) return {centre, kNaN, kNaN};
  return {centre,
          std::fmin(quantile(values.draws, (1 - confidence) / 2), centre),
          std::fmax(quantile(values.draws, (1 + confidence) / 2), centre)};
}

Interval summarise_probability(Values values, double confidence,
                               Index columns) {
  const double middle = columns > 2 ? quantile(values.draws, 0.5) : kNaN;
  Interval result = summarise(std::move(values), confidence);
  if (middle > 0 && middle < result.estimate) {
    result.upper = std::min(
        result.upper * std::min(result.estimate / middle, kLargestLift), 1.0);
  }
  return result;
}

Values conditional(Values part, const Values& whole) {
  const auto divide = [](double a, double b) {
    return b > 0 ? std::min(a / b, 1.0) : kNaN;
  };
  part.centre = divide(part.centre, whole.centre);
  std::transform(part.draws.begin(), part.draws.end(), whole.draws.begin(),
                 part.draws.begin(), divide);
  return part;
}

Vector in_order_of(Vector from, const Vector& like) {
  std::sort(from.begin(), from.end());
  Vector result(like.size());
  Index rank = 0;
  for (const Index b : ascending(like))
    result[b] = from[(2 * rank++ + 1) * length(from) / (2 * length(like))];
  return result;
}

double move_odds(double value, double ceiling, double noise) {
  if (!(value > 0) || noise == 0) return value;
  const double factor = std::exp(noise);
  return value * factor / (1 + (factor - 1) * value / std::max(ceiling, value));
}

}  // namespace jointtail
