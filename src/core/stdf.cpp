#include "stdf.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "count.h"

namespace jointtail {
namespace {

Vector scaled(Vector x, double factor) {
  for (double& value : x) value *= factor;
  return x;
}

// Weights of the counts at multiples of x. Every estimator is such a sum,
// divided by k.
struct Term {
  double multiple;
  double weight;
};

std::vector<Term> terms(const Sample& sample, const StdfSettings& settings,
                        const Vector& x) {
  const double a = settings.a;
  if (settings.method == StdfMethod::kCorrected) {
    const double b =
        std::pow(std::pow(a, -settings.rho) + 1, -1 / settings.rho);
    if (a == 1) return {{1, 2}, {b, -1 / b}};
    return {{a, 1 / a}, {b, -1 / b}, {1, 1}};
  }
  if (settings.method == StdfMethod::kRatio) {
    const double outer = stdf_difference(sample, x, a, settings.k_rho);
    const double inner =
        stdf_difference(sample, scaled(x, a), a, settings.k_rho);
    const double denominator = inner - a * outer;
    // With no bias to detect the ratio is 0 / 0, and nothing is corrected.
    if (std::abs(denominator) > 1e-12) {
      return {{1, inner / denominator}, {a, -outer / denominator}};
    }
  }
  return {{1, 1}};
}

}  // namespace

double stdf_difference(const Sample& sample, const Vector& x, double a,
                       Index k) {
  const auto size = static_cast<double>(k);
  const auto count = [&](double multiple) {
    return count_within(sample, scaled(x, multiple * size), Event::kEither,
                        Rule::kFloor);
  };
  return (count(a) / a - count(1)) / size;
}

double stdf_rho(const Sample& sample, double a, Index k_rho) {
  const double inner = stdf_difference(sample, Vector(sample.dim, a), a, k_rho);
  const double outer = stdf_difference(sample, Vector(sample.dim, 1), a, k_rho);
  if (std::abs(inner) < 1e-12 || std::abs(outer) < 1e-12) return kNaN;
  return std::min(0.0, 1 - std::log(std::abs(inner / outer)) / std::log(a));
}

double stabilise_rho(double estimate) {
  return estimate < -0.1 ? std::max((estimate - 1) / 2, -2.0) : -1;
}

Vector stdf_path(const Sample& sample, const StdfSettings& settings,
                 const Vector& x, const std::vector<int>& k) {
  const Index k_max = *std::max_element(k.begin(), k.end());
  Vector path(k.size(), 0.0);
  for (const Term& term : terms(sample, settings, x)) {
    const std::vector<int> counts = count_path(
        sample, scaled(x, term.multiple), k_max, Event::kEither, Rule::kFloor);
    for (Index i = 0; i < length(k); ++i) path[i] += term.weight * counts[k[i]];
  }
  const double least = *std::max_element(x.begin(), x.end());
  const double most = std::accumulate(x.begin(), x.end(), 0.0);
  for (Index i = 0; i < length(k); ++i) {
    path[i] = std::clamp(path[i] / k[i], least, most);
  }
  return path;
}

double stdf_median(const Sample& sample, const StdfSettings& settings,
                   const Vector& x, const std::vector<int>& k) {
  Vector path = stdf_path(sample, settings, x, k);
  const auto middle = path.begin() + length(path) / 2;
  std::nth_element(path.begin(), middle, path.end());
  if (path.size() % 2 == 1) return *middle;
  return (*middle + *std::max_element(path.begin(), middle)) / 2;
}

}  // namespace jointtail
