#include "spectral.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "../numerics/summaries.h"

namespace jointtail {

SpectralMeasure::SpectralMeasure(const Sample& sample, double depth,
                                 Event event, double diagonal, Kernel kernel)
    : event_(event) {
  std::vector<Vector> directions(sample.dim);
  for (Index row = 0; row < sample.rows; ++row) {
    double least = kInf;
    for (Index j = 0; j < sample.dim; ++j)
      least = std::min(least, sample.depth(row, j));
    if (least > depth) continue;
    ++rows_;
    for (Index j = 0; j < sample.dim; ++j)
      directions[j].push_back(least / sample.depth(row, j) - 1);
  }
  Vector logs;
  for (const Vector& column : directions)
    logs.insert(logs.end(), column.begin(), column.end());
  log1p_all(kernel, logs.data(), length(logs));

  // A higher power weakens the dependence, steadily enough for the secant
  // method.
  constexpr double kRange = 2;
  const Vector ones(sample.dim, 1.0);
  const auto gap = [&](double log_power) {
    sharpen(logs, std::exp(log_power), kernel);
    return std::log((*this)(ones) / diagonal);
  };
  double before = 0;
  double gap_before = gap(before);
  double now = (gap_before > 0) == (event == Event::kBoth) ? 0.2 : -0.2;
  for (int step = 0; step < 12 && std::abs(gap_before) > 1e-3 && now != before;
       ++step) {
    const double gap_now = gap(now);
    if (gap_now == gap_before) break;
    const double move = std::clamp(
        -gap_now * (now - before) / (gap_now - gap_before), -0.7, 0.7);
    before = now;
    gap_before = gap_now;
    now = std::clamp(now + move, -kRange, kRange);
  }
}

void SpectralMeasure::sharpen(const Vector& logs, double power, Kernel kernel) {
  masses_ = logs;
  for (double& mass : masses_) mass *= power;
  exp_all(kernel, masses_.data(), length(masses_));
  for (auto column = masses_.begin(); column != masses_.end();
       column += rows_) {
    const double total = std::accumulate(column, column + rows_, 0.0);
    std::for_each(column, column + rows_, [=](double& mass) { mass /= total; });
  }
}

double SpectralMeasure::operator()(const Vector& x) const {
  const bool all = event_ == Event::kBoth;
  Vector parts(rows_, 0.0);
  if (all) parts.assign(rows_, kInf);
  for (Index j = 0; j < length(x); ++j) {
    const double* masses = masses_.data() + j * rows_;
    const double scale = x[j];
    double* part = parts.data();
    if (all) {
#pragma omp simd
      for (Index i = 0; i < rows_; ++i)
        part[i] = scale * masses[i] < part[i] ? scale * masses[i] : part[i];
    } else {
#pragma omp simd
      for (Index i = 0; i < rows_; ++i)
        part[i] = scale * masses[i] > part[i] ? scale * masses[i] : part[i];
    }
  }
  return sum(parts);
}

}  // namespace jointtail
