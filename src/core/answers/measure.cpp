#include "measure.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace jointtail {

Vector weighted_figures(const double* values, const double* weights,
                        Index count, const Measure& measure) {
  using Kind = Measure::Kind;
  std::vector<std::pair<double, double>> entries;
  double total = 0;
  double mean = 0;
  for (Index i = 0; i < count; ++i) {
    if (!(weights[i] > 0) || std::isnan(values[i])) continue;
    entries.emplace_back(-values[i], weights[i]);
    total += weights[i];
    mean += weights[i] * values[i];
  }
  if (measure.kind == Kind::kMean) return {mean / total};
  std::sort(entries.begin(), entries.end());
  Vector figures;
  for (const double p : measure.p) {
    double left = p * total;
    double beyond = 0;
    double level = kNaN;
    for (const auto& [minus_value, weight] : entries) {
      level = -minus_value;
      beyond += std::min(weight, left) * level;
      left -= weight;
      if (left < 0) break;
    }
    figures.push_back(measure.kind == Kind::kLevel ? level
                                                   : beyond / (p * total));
  }
  return figures;
}

}  // namespace jointtail
