#include "scenarios.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <utility>

#include "constants.h"

namespace jointtail {

bool realise(const Posterior& posterior, const Scenario& scenario,
             const double* z, const std::vector<Index>& columns,
             double* values) {
  std::array<double, kMostColumns> u;  // NOLINT: the transform fills it
  posterior.dependence().transform(scenario.draw, z, u.data());
  for (Index i = 0; i < length(columns); ++i) {
    const Index j = columns[i];
    values[i] = posterior.level(j, scenario.central ? kCentral : scenario.draw,
                                scenario.condition, u[j]);
  }
  return !in_body(u.data(), posterior.threshold(scenario.draw)) ||
         posterior.body_mass(scenario.draw) == 0;
}

Ranking::Ranking(const double* given, const double* given_weights,
                 Index count) {
  std::vector<std::pair<double, double>> entries;
  for (Index i = 0; i < count; ++i) {
    if (given_weights[i] > 0) entries.emplace_back(given[i], given_weights[i]);
  }
  std::sort(entries.begin(), entries.end(), std::greater<>());
  double reached = 0;
  for (const auto& [value, weight] : entries) {
    values.push_back(value);
    weights.push_back(reached += weight);
  }
}

double Ranking::weight_from(double level) const {
  const Index count =
      std::upper_bound(values.begin(), values.end(), level, std::greater<>()) -
      values.begin();
  return count == 0 ? 0 : weights[count - 1];
}

double weighted_level(const Ranking& tail, const Ranking& body, double mass,
                      double wanted) {
  const auto too_rare = [&](double level) {
    return tail.weight_from(level) + mass * body.weight_from(level) < wanted;
  };
  double level = -kInf;
  double lowest = kNaN;
  for (const Ranking* part : {&tail, &body}) {
    if (part->values.empty()) continue;
    const auto found = std::partition_point(part->values.begin(),
                                            part->values.end(), too_rare);
    if (found != part->values.end()) level = std::max(level, *found);
    lowest = std::fmin(lowest, part->values.back());
  }
  return level > -kInf ? level : lowest;
}

}  // namespace jointtail
