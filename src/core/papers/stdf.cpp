#include "stdf.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "../numerics/summaries.h"

namespace jointtail {
namespace {

// Nearer zero, an estimate of rho makes the correction blow up.
constexpr double kFlattestRho = -0.1;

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
  if (settings.method == StdfMethod::kCorrected ||
      settings.method == StdfMethod::kPublished) {
    double rho = settings.rho;
    if (std::isnan(rho)) {
      rho = stdf_rho(sample, x, settings.r, settings.k_rho);
      if (!(rho < kFlattestRho)) rho = -1;
    }
    const double b = std::pow(std::pow(a, -rho) + 1, -1 / rho);
    if (a == 1) return {{1, 2}, {b, -1 / b}};
    return {{a, 1 / a}, {b, -1 / b}, {1, 1}};
  }
  if (settings.method == StdfMethod::kRatio) {
    const double outer =
        stdf_difference(sample, x, a, settings.k_rho, settings.event);
    const double inner = stdf_difference(sample, scaled(x, a), a,
                                         settings.k_rho, settings.event);
    const double denominator = inner - a * outer;
    // With no bias to detect the ratio is 0 / 0, and nothing is corrected.
    if (std::abs(denominator) > 1e-12) {
      return {{1, inner / denominator}, {a, -outer / denominator}};
    }
  }
  return {{1, 1}};
}

}  // namespace

double stdf_difference(const Sample& sample, const Vector& x, double a, Index k,
                       Event event) {
  const auto size = static_cast<double>(k);
  const auto count = [&](double multiple) {
    return count_within(sample, scaled(x, multiple * size), event,
                        Rule::kFloor);
  };
  return (count(a) / a - count(1)) / size;
}

double stdf_rho(const Sample& sample, const Vector& x, double r, Index k_rho) {
  constexpr double kScale = 0.4;
  const double inner = stdf_difference(sample, scaled(x, r), kScale, k_rho);
  const double outer = stdf_difference(sample, x, kScale, k_rho);
  if (std::abs(inner) < 1e-12 || std::abs(outer) < 1e-12) return kNaN;
  return std::min(0.0, 1 - std::log(std::abs(inner / outer)) / std::log(r));
}

double stabilise_rho(double estimate) {
  return estimate < kFlattestRho ? std::max((estimate - 1) / 2, -2.0) : -1;
}

Vector stdf_path(const Sample& sample, const StdfSettings& settings,
                 const Vector& x, const std::vector<int>& k) {
  const Index k_max = *std::max_element(k.begin(), k.end());
  Vector path(k.size(), 0.0);
  for (const Term& term : terms(sample, settings, x)) {
    const std::vector<int> counts = count_path(
        sample, scaled(x, term.multiple), k_max, settings.event, Rule::kFloor);
    for (Index i = 0; i < length(k); ++i) path[i] += term.weight * counts[k[i]];
  }
  const bool all = settings.event == Event::kBoth;
  const double least = all ? 0 : *std::max_element(x.begin(), x.end());
  const double most = all ? *std::min_element(x.begin(), x.end())
                          : std::accumulate(x.begin(), x.end(), 0.0);
  for (Index i = 0; i < length(k); ++i) {
    path[i] = std::clamp(path[i] / k[i], least, most);
  }
  return path;
}

double stdf_median(const Sample& sample, const StdfSettings& settings,
                   const Vector& x, const std::vector<int>& k) {
  Vector path = stdf_path(sample, settings, x, k);
  return quantile(path, 0.5);
}

}  // namespace jointtail
