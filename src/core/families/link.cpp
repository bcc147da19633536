#include "link.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "../numerics/root.h"
#include "../numerics/special.h"

namespace jointtail {
namespace {

constexpr double kGumbelSd = 1.2825498301618641;
constexpr double kLogisticSd = 1.8137993642342178;

// The noise's chance of passing x, and its density there. The shortcuts spare
// most of the ladder any call to exp().
Tangent noise_tail(Noise noise, double x) {
  switch (noise) {
    case Noise::kNormal:
      return x < -8.5 ? Tangent{1, 0} : Tangent{normal_survival(x), normal_density(x)};
    case Noise::kLogistic: {
      const double p = 1 / (1 + std::exp(x));
      return {p, p * (1 - p)};
    }
    case Noise::kGumbel: {
      if (x < -3.7) return {1, 0};
      const double e = std::exp(-x);
      const double p = e < 1e-5 ? e * (1 - e / 2 * (1 - e / 3)) : -std::expm1(-e);
      return {p, e * (1 - p)};
    }
    case Noise::kReversedGumbel:
      break;
  }
  if (x > 6.6) return {0, 0};
  const double e = std::exp(x);
  const double p = std::exp(-e);
  return {p, e * p};
}

// -log(1 - normal_survival(z)), without cancelling at either end.
double exponential_at(double z) {
  return z > 0 ? -std::log1p(-normal_survival(z)) : -std::log(normal_survival(-z));
}

// The noise at the normal score z.
double noise_at(Noise noise, double z) {
  if (noise == Noise::kNormal) return z;
  if (noise == Noise::kGumbel) return -std::log(exponential_at(z));
  if (noise == Noise::kReversedGumbel) return std::log(exponential_at(-z));
  return std::log(normal_survival(-z) / normal_survival(z));
}

// Close to the logarithm of the positive stable frailty of the logistic copula,
// at the normal score z. Kanter's angle and exponential are made to move
// together, with an offset that gives the upper tail its right weight.
double log_stable(double theta, double z) {
  const double p = normal_survival(z);
  const double angle = kPi * normal_survival(-z);
  const double offset = std::pow(std::tgamma(theta), -1 / (1 - theta));
  const double exponential = offset + exponential_at(z) - p;
  return (theta * std::log(std::sin(theta * angle)) +
          (1 - theta) * std::log(std::sin((1 - theta) * angle) / exponential) -
          std::log(std::sin(kPi * normal_survival(std::abs(z))))) / theta;
}

// The shift at the normal score z, in units of the noise.
double shift_at(const LinkFamily& family, double strength, double z) {
  const double theta = std::min(1 - 2 / kPi * std::asin(strength * strength), 1 - 1e-6);
  const double noise_sd = family.noise == Noise::kNormal ? 1 : family.noise == Noise::kLogistic ? kLogisticSd : kGumbelSd;
  const double gain = noise_sd * strength / std::sqrt(1 - strength * strength);
  switch (family.shift) {
    case Shift::kNormal:
      return gain * z;
    case Shift::kUniform:
      return gain * std::sqrt(12.0) * normal_survival(-z);
    case Shift::kGumbel:
      return gain * noise_at(Noise::kGumbel, z) / kGumbelSd;
    case Shift::kStable:
      return log_stable(theta, z) * (1 + (noise_sd / kGumbelSd - 1) * (1 - theta));
    case Shift::kReversedStable:
      return -log_stable(theta, -z);
    default:
      return 0;
  }
}

}  // namespace

Ladder::Ladder(double top, double bottom) : edges{0} {
  // Fine where the extremes are, and twice as coarse below the median.
  constexpr double kStep = 0.2;
  for (Index i = std::lround(top / kStep); real(i) * kStep >= -bottom; i -= i > 0 ? 1 : 2) {
    bounds.push_back(real(i) * kStep);
    edges.push_back(normal_survival(bounds.back()));
  }
  edges.push_back(1);
  for (Index g = 0; g + 1 < length(edges); ++g) {
    const double above = g == 0 ? kInf : bounds[g - 1];
    const double below = g == length(bounds) ? -kInf : bounds[g];
    const double side = below >= 0 ? 1 : -1;
    const double first = normal_survival(side * above);
    const double second = normal_survival(side * below);
    weights.push_back(std::abs(first - second));
    scores.push_back(side * normal_quantile((first + second) / 2));
  }
}

// Independence aside, half the prior is asymptotically dependent.
const std::vector<LinkFamily>& link_families() {
  static const std::vector<LinkFamily> table{
      {"same", true, 0, Shift::kSame, Noise::kNormal},
      {"independence", false, 0.1, Shift::kNone, Noise::kNormal},
      {"gaussian", false, 0.25, Shift::kNormal, Noise::kNormal},
      {"inverted_logistic", false, 0.12, Shift::kReversedStable, Noise::kReversedGumbel},
      {"frank", false, 0.08, Shift::kUniform, Noise::kLogistic},
      {"logistic", true, 0.17, Shift::kStable, Noise::kGumbel},
      {"student", true, 0.12, Shift::kStable, Noise::kLogistic},
      {"husler_reiss", true, 0.1, Shift::kGumbel, Noise::kNormal},
      {"survival_clayton", true, 0.06, Shift::kGumbel, Noise::kReversedGumbel}};
  return table;
}

Link::Link(const Ladder& ladder, Index family, double strength) : ladder_(ladder) {
  const LinkFamily& row = link_families()[strength < 0 ? kGaussianLink : family];
  noise_ = row.noise;
  for (const double z : ladder.scores) shifts_.push_back(shift_at(row, strength, z));
}

// The level is about the larger of what the shift and the noise reach alone.
double Link::guess(double u) const {
  const double z = quick_normal_quantile(u);
  const auto shift_of = [&](double score) {
    const Vector& bounds = ladder_.bounds;
    if (shifts_.front() < shifts_.back()) score = -score;
    return shifts_[std::lower_bound(bounds.begin(), bounds.end(), score, std::greater<>()) - bounds.begin()];
  };
  const double by_one = shift_of(z) + noise_at(noise_, 0);
  const double by_other = shift_of(0) + noise_at(noise_, z);
  return z > 0 ? std::max(by_one, by_other) : std::min(by_one, by_other);
}

double Link::level(double u, double start) const {
  const auto gap = [&](double y) {
    Tangent total{0, 0};
    for (Index g = 0; g < ladder_.size(); ++g) {
      const Tangent tail = noise_tail(noise_, y - shifts_[g]);
      total.value += ladder_.weights[g] * tail.value;
      total.slope += ladder_.weights[g] * tail.slope;
    }
    return Tangent{std::log(u / total.value), total.slope / total.value};
  };
  const double noise = noise_at(noise_, quick_normal_quantile(u));
  const double low = noise + std::min(shifts_.front(), shifts_.back()) - 1e-3;
  const double high = noise + std::max(shifts_.front(), shifts_.back()) + 1e-3;
  return solve_rising(gap, low, high, std::clamp(start, low, high), {1e-4, 0});
}

void Link::conditional(double u, double* out) const {
  if (u <= 1e-290 || u >= 1 - 1e-12 || shifts_.front() == shifts_.back()) {
    std::fill_n(out, ladder_.size(), u);
    return;
  }
  const double y = level(u, guess(u));
  for (Index g = 0; g < ladder_.size(); ++g) out[g] = noise_tail(noise_, y - shifts_[g]).value;
}

Vector Link::conditionals(const Vector& edges) const {
  Vector table(edges.size() * ladder_.size());
  for (Index i = 0; i < length(edges); ++i) conditional(edges[i], &table[i * ladder_.size()]);
  return table;
}

double Link::follow(Index factor_class, double z) const {
  const Vector& bounds = ladder_.bounds;
  if (levels_.empty()) {
    for (Index i = 0; i < length(bounds); ++i) {
      const double u = ladder_.edges[i + 1];
      levels_.push_back(level(u, i < 2 ? guess(u) : 2 * levels_[i - 1] - levels_[i - 2]));
    }
  }
  const double y = shifts_[factor_class] + noise_at(noise_, z);
  const Index i = std::lower_bound(levels_.begin() + 1, levels_.end() - 1, y, std::greater<>()) - levels_.begin();
  const double part = (y - levels_[i]) / std::max(levels_[i - 1] - levels_[i], 1e-12);
  return bounds[i] + part * (bounds[i - 1] - bounds[i]);
}

}  // namespace jointtail
