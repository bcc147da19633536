#include "link.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "../numerics/special.h"

namespace jointtail {
namespace {

constexpr double kGumbelSd = 1.2825498301618641;
constexpr double kLogisticSd = 1.8137993642342178;

// The noise's chance of passing x, and its density there. The shortcuts spare
// most of the grid any call to exp().
Tangent noise_tail(Noise noise, double x) {
  switch (noise) {
    case Noise::kNormal:
      return x < -8.5 ? Tangent{1, 0}
                      : Tangent{normal_survival(x), normal_density(x)};
    case Noise::kLogistic: {
      const double p = 1 / (1 + std::exp(x));
      return {p, p * (1 - p)};
    }
    case Noise::kGumbel: {
      if (x < -3.7) return {1, 0};
      const double e = std::exp(-x);
      const double p =
          e < 1e-5 ? e * (1 - e / 2 * (1 - e / 3)) : -std::expm1(-e);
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
  return z > 0 ? -std::log1p(-normal_survival(z))
               : -std::log(normal_survival(-z));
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
// together, with an `offset` that gives the upper tail its right weight.
double log_stable(double theta, double offset, double z) {
  const double outer = normal_survival(std::abs(z));
  const double p = z > 0 ? outer : 1 - outer;
  const double angle = kPi * (z > 0 ? 1 - outer : outer);
  const double exponential =
      offset - (z > 0 ? std::log1p(-outer) : std::log(outer)) - p;
  return (theta * std::log(std::sin(theta * angle)) +
          (1 - theta) * std::log(std::sin((1 - theta) * angle) / exponential) -
          std::log(std::sin(kPi * outer))) /
         theta;
}

// Each class's shift, in units of the noise.
Vector shifts_of(const FactorGrid& grid, Index family, double strength) {
  const LinkFamily& row = link_families()[family];
  const double theta =
      std::min(1 - 2 / kPi * std::asin(strength * strength), 1 - 1e-6);
  const double offset = std::pow(std::tgamma(theta), -1 / (1 - theta));
  const double noise_sd = row.noise == Noise::kNormal     ? 1
                          : row.noise == Noise::kLogistic ? kLogisticSd
                                                          : kGumbelSd;
  const double gain = noise_sd * strength / std::sqrt(1 - strength * strength);
  Vector shifts =
      row.shift == Shift::kStudent ? grid.student_scores[family] : grid.scores;
  for (double& z : shifts) {
    switch (row.shift) {
      case Shift::kNormal:
      case Shift::kStudent:
        z *= gain;
        break;
      case Shift::kUniform:
        z = gain * std::sqrt(12.0) * normal_survival(-z);
        break;
      case Shift::kGumbel:
        z = gain * noise_at(Noise::kGumbel, z) / kGumbelSd;
        break;
      case Shift::kStable:
        z = log_stable(theta, offset, z);
        break;
      case Shift::kReversedStable:
        z = -log_stable(theta, offset, -z);
        break;
      default:
        z = 0;
    }
  }
  return shifts;
}

}  // namespace

FactorGrid::FactorGrid(double top, double bottom, bool even) : edges{0} {
  constexpr double kStep = 0.2;
  for (Index i = std::lround(top / kStep); real(i) * kStep >= -bottom;
       i -= i > 0 || even ? 1 : 2) {
    bounds.push_back(real(i) * kStep);
    edges.push_back(normal_survival(bounds.back()));
  }
  edges.push_back(1);
  for (Index g = 0; g + 1 < length(edges); ++g) {
    double above = kInf;
    if (g > 0) above = bounds[g - 1];
    const double below = g == length(bounds) ? -kInf : bounds[g];
    const double side = below >= 0 ? 1 : -1;
    const double first = normal_survival(side * above);
    const double second = normal_survival(side * below);
    weights.push_back(std::abs(first - second));
    scores.push_back(side * normal_quantile((first + second) / 2));
  }
  for (const LinkFamily& family : link_families()) {
    student_scores.emplace_back();
    if (family.shift != Shift::kStudent) continue;
    for (const double z : scores) {
      student_scores.back().push_back(std::copysign(
          student_quantile(normal_survival(std::abs(z)), family.df), z));
    }
  }
}

// Independence aside, half the prior is asymptotically dependent.
const std::vector<LinkFamily>& link_families() {
  static const std::vector<LinkFamily> table{
      {"same", true, 0, Shift::kSame, Noise::kNormal},
      {"independence", false, 0.1, Shift::kNone, Noise::kNormal},
      {"gaussian", false, 0.25, Shift::kNormal, Noise::kNormal},
      {"inverted_logistic", false, 0.12, Shift::kReversedStable,
       Noise::kReversedGumbel},
      {"frank", false, 0.08, Shift::kUniform, Noise::kLogistic},
      {"logistic", true, 0.14, Shift::kStable, Noise::kGumbel},
      {"student_4", true, 0.11, Shift::kStudent, Noise::kLogistic, 4},
      {"student_8", true, 0.08, Shift::kStudent, Noise::kLogistic, 8},
      {"husler_reiss", true, 0.08, Shift::kGumbel, Noise::kNormal},
      {"survival_clayton", true, 0.04, Shift::kGumbel, Noise::kReversedGumbel}};
  return table;
}

Link::Link(const FactorGrid& grid, Index family, double strength)
    : grid_(grid) {
  const bool student = link_families()[family].shift == Shift::kStudent;
  if (strength < 0 && !student) family = kGaussianLink;
  const LinkFamily& row = link_families()[family];
  noise_ = row.noise;
  shifts_ = shifts_of(grid, family, strength);
  sharpness_.assign(grid.size(), 1.0);
  for (Index g = 0; student && g < grid.size(); ++g) {
    sharpness_[g] = std::sqrt(
        (row.df - 1) / (row.df + square(grid.student_scores[family][g])));
  }
  independent_ = !student && shifts_.front() == shifts_.back();
}

Tangent Link::passing(double level, Index factor_class) const {
  const double sharpness = sharpness_[factor_class];
  const Tangent tail =
      noise_tail(noise_, (level - shifts_[factor_class]) * sharpness);
  return {tail.value, tail.slope * sharpness};
}

// The level is about the larger of what the shift and the noise reach alone.
double Link::guess(double u) const {
  const double z = quick_normal_quantile(u);
  const auto shift_of = [&](double score) {
    const Vector& bounds = grid_.bounds;
    if (shifts_.front() < shifts_.back()) score = -score;
    return shifts_[std::lower_bound(bounds.begin(), bounds.end(), score,
                                    std::greater<>()) -
                   bounds.begin()];
  };
  const double by_one = shift_of(z) + noise_at(noise_, 0);
  const double by_other = shift_of(0) + noise_at(noise_, z);
  return z > 0 ? std::max(by_one, by_other) : std::min(by_one, by_other);
}

// The level that is passed with probability u, and each class's chance of that.
double Link::level(double u, double start, double* chances) const {
  const Index size = grid_.size();
  if (u <= 1e-290 || u >= 1 - 1e-12) {
    std::fill_n(chances, size, u);
    return kNaN;
  }
  const double noise = noise_at(noise_, quick_normal_quantile(u));
  if (independent_) {
    std::fill_n(chances, size, u);
    return shifts_[0] + noise;
  }
  double low = kInf;
  double high = -kInf;
  for (Index g = 0; g < size; ++g) {
    low = std::min(low, shifts_[g] + noise / sharpness_[g] - 1e-3);
    high = std::max(high, shifts_[g] + noise / sharpness_[g] + 1e-3);
  }
  Vector slopes(size);
  double last = 0;
  const auto gap = [&](double y) {
    Tangent total{0, 0};
    for (Index g = 0; g < size; ++g) {
      const Tangent tail = passing(y, g);
      chances[g] = tail.value;
      slopes[g] = tail.slope;
      total.value += grid_.weights[g] * tail.value;
      total.slope += grid_.weights[g] * tail.slope;
    }
    last = y;
    return Tangent{std::log(u / total.value), total.slope / total.value};
  };
  const double y =
      solve_rising(gap, low, high, std::clamp(start, low, high), {2e-3, 1e-7});
  // The last step is short enough to take along the tangents.
  for (Index g = 0; g < size; ++g)
    chances[g] = std::clamp(chances[g] - slopes[g] * (y - last), 0.0, 1.0);
  return y;
}

// Each search starts where the levels before it point.
Vector Link::levels(const Vector& edges, double* chances) const {
  Vector found;
  Vector scores;
  for (Index i = 0; i < length(edges); ++i) {
    scores.push_back(quick_normal_quantile(edges[i]));
    double start = kNaN;
    if (i >= 2)
      start = found[i - 1] + (found[i - 1] - found[i - 2]) *
                                 (scores[i] - scores[i - 1]) /
                                 (scores[i - 1] - scores[i - 2]);
    const bool inner = std::isfinite(scores[i]);
    found.push_back(level(
        edges[i], std::isfinite(start) || !inner ? start : guess(edges[i]),
        chances + i * grid_.size()));
  }
  return found;
}

void Link::conditional(double u, double* out) const {
  level(u, u > 0 && u < 1 ? guess(u) : 0, out);
}

Vector Link::conditionals(const Vector& edges) const {
  Vector table(edges.size() * grid_.size());
  levels(edges, table.data());
  return table;
}

double Link::outer_score(double level, double side) const {
  Noise noise = noise_;
  if (side < 0 && noise_ == Noise::kGumbel) noise = Noise::kReversedGumbel;
  if (side < 0 && noise_ == Noise::kReversedGumbel) noise = Noise::kGumbel;
  double beyond = 1e-300;
  for (Index g = 0; g < grid_.size(); ++g) {
    beyond +=
        grid_.weights[g] *
        noise_tail(noise, side * (level - shifts_[g]) * sharpness_[g]).value;
  }
  return side * quick_normal_quantile(beyond);
}

double Link::follow(Index factor_class, double z) const {
  const Vector& bounds = grid_.bounds;
  if (levels_.empty()) {
    Vector table(bounds.size() * grid_.size());
    levels_ = levels(Vector(grid_.edges.begin() + 1, grid_.edges.end() - 1),
                     table.data());
  }
  const double y =
      shifts_[factor_class] + noise_at(noise_, z) / sharpness_[factor_class];
  if (y > levels_.front()) return outer_score(y, 1);
  if (y < levels_.back()) return outer_score(y, -1);
  const Index i = std::lower_bound(levels_.begin() + 1, levels_.end() - 1, y,
                                   std::greater<>()) -
                  levels_.begin();
  const double part =
      (y - levels_[i]) / std::max(levels_[i - 1] - levels_[i], 1e-12);
  return bounds[i] + part * (bounds[i - 1] - bounds[i]);
}

}  // namespace jointtail
