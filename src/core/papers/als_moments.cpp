// The empirical tail copula under either kind of margin, and its covariance.
#include <algorithm>
#include <cmath>

#include "../numerics/quadrature.h"
#include "../sample/count.h"
#include "als.h"

namespace jointtail {
namespace {

// The depth that separates the values whose normalised size exceeds 1 / a.
double depth_limit(const Sample& sample, Index j, const AlsSettings& settings,
                   double scale, double a) {
  if (std::isinf(a)) return kInf;
  const Normalisation margin = settings.margins[j];
  if (margin == Normalisation::kRank)
    return a * static_cast<double>(settings.k);
  const double anchor = sample.top(settings.k - 1, j);
  const double level = margin == Normalisation::kPareto
                           ? anchor * std::pow(a, -scale)
                           : anchor - scale * std::log(a);
  return static_cast<double>(sample.count_above(level, j)) + 0.25;
}

// Each estimate is, to first order, the integral of a function of (u, v)
// under the empirical measure. That function is a sum of such pieces: the
// indicator of a rectangle, or (-log u)+, or (-log v)+.
struct Piece {
  double weight;
  Point corner;
  int log_axis = -1;
};

std::vector<Piece> influence(const Copula& copula, const Point& point,
                             const AlsSettings& settings) {
  constexpr double kStep = 1e-5;
  std::vector<Piece> pieces{{1, point}};
  for (int j = 0; j < 2; ++j) {
    const auto moved = [&](double factor) {
      Point other = point;
      other[j] *= factor;
      return copula.tail(other[0], other[1]);
    };
    const double g = (moved(1 - kStep) - moved(1 + kStep)) / (2 * kStep);
    Point strip{kInf, kInf};
    if (settings.margins[j] == Normalisation::kRank) {
      strip[j] = point[j];
      pieces.push_back({g / point[j], strip});
    } else {
      strip[j] = 1;
      pieces.push_back({g * (1 + std::log(point[j])), strip});
      pieces.push_back({-g * std::log(point[j]), strip, j});
    }
  }
  return pieces;
}

// The integral of (-log u)+ over a rectangle, from the identity
// (-log u)+ = integral over (0, 1) of 1{u < s} / s.
double log_moment(const Copula& copula, int axis, const Point& corner) {
  const auto mass = [&](double s) {
    Point cut = corner;
    cut[axis] = s;
    return copula.tail(cut[0], cut[1]);
  };
  const double edge = std::min(corner[axis], 1.0);
  const double kink = std::min(corner[1 - axis], edge);
  const auto slope = [&](double s) { return mass(s) / s; };
  return integrate(slope, 0, kink) +
         (kink < edge ? integrate(slope, kink, edge) : 0) -
         std::log(edge) * mass(edge);
}

double inner_product(const Copula& copula, const Piece& p, const Piece& q) {
  if (p.weight == 0 || q.weight == 0) return 0;
  if (p.log_axis < 0 && q.log_axis < 0) {
    return copula.tail(std::min(p.corner[0], q.corner[0]),
                       std::min(p.corner[1], q.corner[1]));
  }
  if (p.log_axis < 0) return log_moment(copula, q.log_axis, p.corner);
  if (q.log_axis < 0) return log_moment(copula, p.log_axis, q.corner);
  if (p.log_axis == q.log_axis) return 2;
  // Homogeneity reduces the double integral to two single ones.
  return log_moment(copula, 0, {1, 1}) + log_moment(copula, 1, {1, 1});
}

}  // namespace

double normalising_scale(const Sample& sample, Index j, Normalisation margin,
                         Index k) {
  if (margin == Normalisation::kRank) return kNaN;
  const double threshold = sample.top(k, j);
  double sum = 0;
  for (Index i = 0; i < k; ++i) {
    const double value = sample.top(i, j);
    sum += margin == Normalisation::kPareto ? std::log(value / threshold)
                                            : value - threshold;
  }
  return sum / static_cast<double>(k);
}

Vector als_empirical(const Sample& sample, const AlsSettings& settings) {
  const Point scale{
      normalising_scale(sample, 0, settings.margins[0], settings.k),
      normalising_scale(sample, 1, settings.margins[1], settings.k)};
  Vector result;
  for (const Point& point : settings.points) {
    const Vector limits{depth_limit(sample, 0, settings, scale[0], point[0]),
                        depth_limit(sample, 1, settings, scale[1], point[1])};
    result.push_back(count_within(sample, limits, Event::kBoth, Rule::kStrict) /
                     static_cast<double>(settings.k));
  }
  return result;
}

Vector als_omega(const Copula& copula, const AlsSettings& settings) {
  std::vector<std::vector<Piece>> functions;
  for (const Point& point : settings.points) {
    functions.push_back(influence(copula, point, settings));
  }
  const Index size = length(functions);
  Vector omega(size * size);
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j <= i; ++j) {
      double sum = 0;
      for (const Piece& p : functions[i]) {
        for (const Piece& q : functions[j]) {
          sum += p.weight * q.weight * inner_product(copula, p, q);
        }
      }
      omega[i * size + j] = omega[j * size + i] = sum;
    }
  }
  return omega;
}

}  // namespace jointtail
