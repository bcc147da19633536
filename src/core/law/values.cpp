#include "values.h"

#include <algorithm>
#include <cmath>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {

Interval summarise(Values values, double confidence) {
  Vector& draws = values.draws;
  draws.erase(std::remove_if(draws.begin(), draws.end(),
                             [](double x) { return std::isnan(x); }),
              draws.end());
  const Index count = length(draws) + values.undefined;
  if (count == 0) return {values.centre, kNaN, kNaN};
  const Index outside =
      std::max<Index>(std::lround((1 - confidence) / 2 * real(count)) - 1, 0) -
      values.undefined;
  if (outside < 0) return {values.centre, -kInf, kInf};
  std::nth_element(draws.begin(), draws.begin() + outside, draws.end());
  const double lower = draws[outside];
  std::nth_element(draws.begin(), draws.end() - 1 - outside, draws.end());
  return {values.centre, std::fmin(lower, values.centre),
          std::fmax(*(draws.end() - 1 - outside), values.centre)};
}

double rate_factor(Index draw, double error) {
  static const Vector noise = lattice_normals(kLawDraws, kRateAxis);
  return draw < 0 || error == 0 ? 1 : std::exp(error * noise[draw]);
}

Values with_rate_error(Values rate, double error) {
  for (Index b = 0; b < length(rate.draws); ++b)
    rate.draws[b] *= rate_factor(b, error);
  return rate;
}

}  // namespace jointtail
