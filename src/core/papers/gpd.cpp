#include "gpd.h"

#include <algorithm>
#include <cmath>

#include "../numerics/newton.h"
#include "../numerics/summaries.h"

namespace jointtail {
namespace {

// Works on excesses divided by the largest, so the unit drops out, and on
// s = log(1 + ratio), which is free of bounds and about shape * log(k).
class Profile {
 public:
  Profile(const Vector& excesses, Kernel kernel)
      : unit_(*std::max_element(excesses.begin(), excesses.end())),
        y_(excesses),
        work_(excesses.size()),
        kernel_(kernel) {
    for (double& y : y_) y /= unit_;
  }

  double unit() const { return unit_; }
  double size() const { return static_cast<double>(y_.size()); }

  double scale(double ratio) {
    if (ratio == 0) return sum(y_) / size();
    std::transform(y_.begin(), y_.end(), work_.begin(),
                   [=](double y) { return ratio * y; });
    log1p_all(kernel_, work_.data(), length(work_));
    return sum(work_) / (size() * ratio);
  }

  // The mean negative log-likelihood. Where the free shape would pass -1 it is
  // held there, which leaves a uniform law.
  static double value(double ratio, double scale) {
    const double shape = ratio * scale;
    return shape < -1 ? -std::log(-ratio) : std::log(scale) + shape + 1;
  }

  Quadratic at(double s) {
    const double t = std::expm1(s);
    const double m = scale(t);
    double first = -1 / t;
    double second = 1 / (t * t);
    if (t * m >= -1) {
      const auto [m1, m2] = scale_derivatives(t, m);
      first = m1 / m + m + t * m1;
      second = m2 / m - m1 * m1 / (m * m) + 2 * m1 + t * m2;
    }
    Quadratic result;
    result.value = value(t, m);
    result.gradient[0] = first * (1 + t);
    result.hessian[0][0] = (second * (1 + t) + first) * (1 + t);
    return result;
  }

 private:
  // The closed forms cancel near ratio 0, where the series takes over.
  std::pair<double, double> scale_derivatives(double t, double m) const {
    double first = 0;
    double second = 0;
    if (std::abs(t) < 1e-3) {
      for (const double y : y_) {
        const double z = t * y;
        first += y * y * (-0.5 + z * (2.0 / 3 - z * (0.75 - z * 0.8)));
        second += y * y * y * (2.0 / 3 - z * (1.5 - z * 2.4));
      }
      return {first / size(), second / size()};
    }
    for (const double y : y_) {
      const double w = y / (1 + t * y);
      first += w;
      second += w * w;
    }
    const double m1 = (first / size() - m) / t;
    return {m1, (-second / size() - 2 * m1) / t};
  }

  double unit_;
  Vector y_;
  Vector work_;
  Kernel kernel_;
};

}  // namespace

GpdFit fit_gpd(const Vector& excesses, Kernel kernel) {
  Profile profile(excesses, kernel);
  // Small samples can have several optima, so every dip of a scan is refined.
  const double step =
      std::log(profile.size() + 1) / (profile.size() < 100 ? 8 : 3);
  const int steps = profile.size() < 100 ? 12 : 4;
  // The scan only finds where to start, so part of a large sample will do.
  constexpr Index kScanned = 1000;
  const Index stride = std::max<Index>(length(excesses) / kScanned, 1);
  Vector some;
  for (Index i = stride / 2; i < length(excesses); i += stride)
    some.push_back(excesses[i]);
  if (stride > 1) some.push_back(profile.unit());
  Profile rough(some, kernel);
  Vector grid;
  Vector values;
  for (int i = -steps; i <= 2 * steps; ++i) {
    grid.push_back(std::max(i * step, -30.0));
    const double ratio = std::expm1(grid.back());
    values.push_back(Profile::value(ratio, rough.scale(ratio)));
  }
  const Region region = box({-30}, {200});
  Optimum best;
  for (Index i = 0; i < length(grid); ++i) {
    if ((i > 0 && values[i - 1] < values[i]) ||
        (i + 1 < length(grid) && values[i + 1] < values[i])) {
      continue;
    }
    const Optimum found =
        minimise([&](const Parameters& s) { return profile.at(s[0]); }, region,
                 {grid[i]});
    if (found.value < best.value) best = found;
  }
  const double log_unit = std::log(profile.unit());
  // The uniform law that ends on the largest excess has value 0.
  if (best.value >= -1e-12) {
    return {profile.unit(), -1, 2 * profile.size() * log_unit, true};
  }
  const double ratio = std::expm1(best.x[0]);
  const double scale = profile.scale(ratio);
  return {scale * profile.unit(), ratio * scale,
          2 * profile.size() * (best.value + log_unit),
          best.converged && !best.on_bound};
}

Vector gpd_scales(const Vector& excesses, const Vector& ratios, Kernel kernel) {
  Profile profile(excesses, kernel);
  Vector scales;
  for (const double ratio : ratios) {
    scales.push_back(profile.scale(ratio * profile.unit()) * profile.unit());
  }
  return scales;
}

}  // namespace jointtail
