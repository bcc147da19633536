#include "counts.h"

#include <algorithm>
#include <cmath>

#include "../numerics/special.h"
#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

// Negative binomial, with the fitted rate integrated out by Laplace's method.
double log_likelihood(const CountRecord& record, double variation) {
  double total = 0;
  double information = 0;
  for (Index i = 0; i < length(record.observed); ++i) {
    const double count = record.observed[i];
    const double mean = record.expected[i];
    information += mean / (1 + variation * mean);
    if (variation == 0) {
      total -= mean;
      continue;
    }
    const double size = 1 / variation;
    total += std::lgamma(count + size) - std::lgamma(size) -
             count * std::log(size) -
             (count + size) * std::log1p(variation * mean);
  }
  return total - real(record.parameters) * std::log(information) / 2;
}

// `count` values of the variation from its posterior, in increasing order.
Vector variations_of(const CountRecord& record, double usual, Index count) {
  constexpr Index kNodes = 40;
  // Less than this adds under a tenth to the variance of a count.
  const double least = std::min(0.1 / usual, 0.1);
  Vector nodes{0};
  Vector weights{std::log(kPoissonPrior) + log_likelihood(record, 0)};
  for (Index i = 0; i < kNodes; ++i) {
    nodes.push_back(std::pow(least, 1 - real(i) / (kNodes - 1)));
    weights.push_back(std::log((1 - kPoissonPrior) / kNodes) +
                      log_likelihood(record, nodes.back()));
  }
  const double total = log_sum_exp(weights);
  for (double& weight : weights) weight = std::exp(weight - total);
  Vector result;
  for (const Index i : spread_over(weights, count)) result.push_back(nodes[i]);
  return result;
}

}  // namespace

Index CountLaw::at(double rate_score, double chance_score) const {
  if (fixed) return std::lround(mean);
  const double rate =
      variation > 0 ? mean * gamma_ratio(rate_score, 1 / variation) : mean;
  // The normal law, corrected for skewness, is close from here on.
  constexpr double kMany = 30;
  if (rate > kMany) {
    return std::max<Index>(std::lround(rate + std::sqrt(rate) * chance_score +
                                       (square(chance_score) - 1) / 6),
                           0);
  }
  double chance = std::exp(-rate);
  double left = 1 - normal_survival(chance_score) - chance;
  Index count = 0;
  while (left > 0 && chance > 1e-300) left -= chance *= rate / real(++count);
  return count;
}

std::vector<CountLaw> count_laws(const CountRecord& record, double mean,
                                 double span, Index draws) {
  const Index years = length(record.observed);
  const bool informed = years > record.parameters + 1;
  const double usual = informed ? sum(record.expected) / real(years) : 0;
  const Vector variations =
      informed ? variations_of(record, usual, draws) : Vector(draws, 0.0);
  const Vector places = lattice_fractions(draws, kVariationAxis);
  const Vector noise = lattice_normals(draws, kRateAxis);
  std::vector<CountLaw> laws{{mean, variations[draws / 2] / span}};
  for (Index b = 0; b < draws; ++b) {
    const double variation =
        variations[static_cast<Index>(places[b] * real(draws))];
    laws.push_back({mean * std::exp(noise[b] * record.error *
                                    std::sqrt(1 + variation * usual)),
                    variation / span});
  }
  return laws;
}

}  // namespace jointtail
