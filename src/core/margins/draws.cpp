#include "draws.h"

#include <algorithm>
#include <cmath>

#include "../numerics/summaries.h"

namespace jointtail {

std::vector<MarginDraw> given_history(const std::vector<MarginDraw>& draws,
                                      double largest,
                                      const std::vector<Unrecorded>& history,
                                      Index count) {
  Vector weights(draws.size(), 0.0);
  for (const Unrecorded& period : history) {
    if (period.level <= largest) continue;
    for (Index b = 0; b < length(draws); ++b) {
      const MarginDraw& draw = draws[b];
      weights[b] -= period.count * draw.rate *
                    std::exp(-draw.tail.hazard(period.level - draw.threshold));
    }
  }
  const double total = log_sum_exp(weights);
  for (double& weight : weights) weight = std::exp(weight - total);
  std::vector<MarginDraw> kept;
  for (const Index b : spread_over(weights, count)) kept.push_back(draws[b]);
  return kept;
}

std::vector<MarginDraw> lightest_first(const std::vector<MarginDraw>& draws,
                                       double size) {
  Vector largest;
  largest.reserve(draws.size());
  for (const MarginDraw& draw : draws)
    largest.push_back(draw.threshold + draw.tail.excess(std::max(
                                           std::log(draw.rate * size), 0.0)));
  std::vector<MarginDraw> sorted;
  for (const Index b : ascending(largest)) sorted.push_back(draws[b]);
  return sorted;
}

}  // namespace jointtail
