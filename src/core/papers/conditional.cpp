#include "conditional.h"

#include <algorithm>
#include <cmath>

#include "../numerics/newton.h"

namespace jointtail {
namespace {

struct Sums {
  double x = 0, y = 0, xx = 0, xy = 0, yy = 0, log_x = 0;
  void add(double weight, const Sums& other) {
    x += weight * other.x;
    y += weight * other.y;
    xx += weight * other.xx;
    xy += weight * other.xy;
    yy += weight * other.yy;
    log_x += weight * other.log_x;
  }
};

// Calls visit(size, mean) for each group of tied X, from the top, until
// `count` rows are covered. The mean is of term(x, y) over the group.
template <typename Term, typename Visit>
void visit_groups(const Sample& sample, Index count, Term term, Visit visit) {
  for (Index begin = 0, end = 0; begin < count; begin = end) {
    const double x = sample.top(begin, 0);
    Sums total;
    for (; end < sample.rows && sample.top(end, 0) == x; ++end) {
      total.add(1, term(x, sample.value(sample.row_at(end, 0), 1)));
    }
    Sums mean;
    mean.add(1 / static_cast<double>(end - begin), total);
    visit(std::min(end, count) - begin, mean);
  }
}

// Equations (33) and (34).
void fit_weibull_tail(const Sample& sample, Index k, double mean_log_x,
                      double mean_log_log, ConditionalFit& fit) {
  const auto n = static_cast<double>(sample.n);
  const auto size = static_cast<double>(k);
  fit.beta = (mean_log_log - std::log(std::log(n / size))) /
             (mean_log_x - std::log(fit.threshold));
  double relative = 0;
  for (Index i = 0; i < k; ++i) {
    relative += std::log(n / static_cast<double>(i + 1)) *
                std::pow(fit.threshold / sample.top(i, 0), fit.beta) / size;
  }
  fit.c = relative * std::pow(fit.threshold, -fit.beta);
  fit.sigma = fit.a_product * std::sqrt(relative * fit.beta) / fit.threshold;
}

}  // namespace

std::vector<ConditionalFit> conditional_path(const Sample& sample,
                                             const std::vector<int>& k) {
  const Index k_max = *std::max_element(k.begin(), k.end());
  const auto n = static_cast<double>(sample.n);
  // Sums are taken about a point among the extremes, so that a distant origin
  // costs no precision.
  const double x0 = sample.top(k_max, 0);
  const double y0 = sample.value(sample.row_at(k_max, 0), 1);
  std::vector<Sums> running(1);
  visit_groups(
      sample, k_max,
      [=](double x, double y) {
        const double dx = x - x0;
        const double dy = y - y0;
        return Sums{dx, dy, dx * dx, dx * dy, dy * dy, std::log(x)};
      },
      [&](Index size, const Sums& mean) {
        for (Index i = 0; i < size; ++i) {
          running.push_back(running.back());
          running.back().add(1, mean);
        }
      });
  Vector log_logs{0};
  for (Index i = 1; i <= k_max; ++i) {
    log_logs.push_back(log_logs.back() +
                       std::log(std::log(n / static_cast<double>(i))));
  }

  std::vector<ConditionalFit> path;
  for (const int size : k) {
    Sums mean;
    mean.add(1.0 / size, running[size]);
    const double var_x = mean.xx - mean.x * mean.x;
    const double var_y = mean.yy - mean.y * mean.y;
    const double cov = mean.xy - mean.x * mean.y;
    ConditionalFit fit{};
    fit.threshold = sample.top(size, 0);
    fit.mean_excess = mean.x + (x0 - fit.threshold);
    const double e = fit.mean_excess;
    fit.psi_moment = e * (1 + e * e / var_x) / 2;
    fit.m = y0 + mean.y + cov / e;
    fit.a = std::sqrt(std::max(var_y + cov * cov / (e * e), 0.0));
    fit.rho = fit.m / (x0 + mean.x + var_x / e);
    const double shift = y0 + mean.y - fit.rho * (x0 + mean.x);
    fit.a_product = std::sqrt(std::max(
        shift * shift + var_y - 2 * fit.rho * cov + fit.rho * fit.rho * var_x,
        0.0));
    fit.beta = fit.c = fit.sigma = kNaN;
    if (fit.threshold > 0) {
      fit_weibull_tail(sample, size, mean.log_x, log_logs[size] / size, fit);
    }
    path.push_back(fit);
  }
  return path;
}

Index conditional_tail_size(Index n, Index k) {
  return std::max(k, std::min(n / 4, 5 * k));
}

// Above a threshold v, c (X^beta - v^beta) is unit exponential. Unlike (33)
// this does not assume that the Weibull law holds down to zero.
ConditionalFit correct_conditional(const Sample& sample, Index k,
                                   ConditionalFit fit) {
  if (!(fit.threshold > 0 && fit.mean_excess > 0)) return fit;
  Index size = std::min(conditional_tail_size(sample.n, k), sample.rows - 1);
  while (sample.top(size, 0) <= 0) --size;
  const double v = sample.top(size, 0);
  Vector logs(sample.count_above(v, 0));
  for (Index i = 0; i < length(logs); ++i)
    logs[i] = std::log(sample.top(i, 0) / v);
  const auto count = static_cast<double>(logs.size());
  double hazard = 0;
  const Objective profile = [&](const Parameters& beta) {
    double first = 0, second = 0, total = 0;
    hazard = 0;
    for (const double t : logs) {
      const double power = std::expm1(beta[0] * t);
      hazard += power;
      first += t * (power + 1);
      second += t * t * (power + 1);
      total += t;
    }
    const double slope = first / hazard;
    return Quadratic{
        std::log(hazard / beta[0]) - beta[0] * total / count,
        {slope - 1 / beta[0] - total / count},
        {{{second / hazard - slope * slope + 1 / (beta[0] * beta[0])}}}};
  };
  const Optimum best = minimise(profile, box({0.2}, {10}), {1.5});
  profile(best.x);
  fit.beta = best.x[0];
  fit.c = count / hazard * std::pow(v, -fit.beta);

  double squares = 0;
  visit_groups(
      sample, k,
      [&](double x, double y) {
        const double z = y / x - fit.rho;
        return Sums{z * z * std::pow(x / v, fit.beta)};
      },
      [&](Index rows, const Sums& mean) {
        squares += static_cast<double>(rows) * mean.x;
      });
  fit.sigma =
      std::sqrt(squares / static_cast<double>(k) * fit.beta * count / hazard);
  return fit;
}

}  // namespace jointtail
