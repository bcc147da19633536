#include "check.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "../numerics/special.h"
#include "constants.h"

namespace jointtail {
namespace {

// The distribution function at 0, 1, ..., up to `last` and past the 97.5%
// point.
Vector negative_binomial(double mean, double variance, double last) {
  mean = std::max(mean, 1e-12);
  const double excess = std::max(variance / mean - 1, 1e-8);
  const double size = mean / excess;
  const double log_odds = std::log(excess / (1 + excess));
  double log_chance = -size * std::log1p(excess);
  Vector reached{std::exp(log_chance)};
  // A count in the millions is far outside any range worth knowing.
  constexpr double kFurthest = 2e7;
  for (double k = 0; (k < last || reached.back() < 0.975) && k < kFurthest;
       ++k) {
    log_chance += std::log((k + size) / (k + 1)) + log_odds;
    reached.push_back(reached.back() + std::exp(log_chance));
  }
  return reached;
}

double up_to(const Vector& law, double count) {
  return count < 0 ? 0
                   : law[std::min(static_cast<Index>(count), length(law) - 1)];
}

bool is_close(const Count& count) {
  const double ratio = (count.observed + 0.5) / (count.expected + 0.5);
  return std::max(ratio, 1 / ratio) <= kCheckFactor;
}

Verdict judge_one(const Count& count, Index counts) {
  const Vector law =
      negative_binomial(count.expected, count.variance, count.observed);
  const auto point = [&](double p) {
    return real(std::lower_bound(law.begin(), law.end(), p) - law.begin());
  };
  double tail = std::min(up_to(law, count.observed),
                         std::max(1 - up_to(law, count.observed - 1), 0.0));
  if (count.cluster > 1 && count.observed < count.expected) {
    // Many rows may be missing for want of a few clusters, whose number is
    // Poisson.
    const double clusters = count.observed / count.cluster;
    tail = std::max(
        tail,
        up_to(negative_binomial(count.expected / count.cluster, 0, clusters),
              clusters));
  }
  const double p_value = std::min(2 * tail, 1.0);
  return {point(0.025), point(0.975), p_value,
          p_value >= kCheckLevel / real(counts) || is_close(count)};
}

}  // namespace

std::vector<Verdict> judge(const std::vector<Count>& counts) {
  std::vector<Verdict> verdicts;
  std::map<int, std::vector<Index>> families;
  for (const Count& count : counts) {
    if (count.family > 0) families[count.family].push_back(length(verdicts));
    verdicts.push_back(judge_one(count, length(counts)));
  }
  const double score =
      normal_quantile(kCheckLevel / real(length(families) + 1));
  for (const auto& [family, parts] : families) {
    double squares = 0;
    Index worst = -1;
    for (const Index i : parts) {
      squares +=
          square(normal_quantile(std::max(verdicts[i].p_value / 2, 1e-100)));
      if (!is_close(counts[i]) &&
          (worst < 0 || verdicts[i].p_value < verdicts[worst].p_value))
        worst = i;
    }
    // The sum is chi-squared, which is a gamma law.
    const double size = real(length(parts));
    if (worst >= 0 && squares > size * gamma_ratio(score, size / 2))
      verdicts[worst].ok = false;
  }
  return verdicts;
}

}  // namespace jointtail
