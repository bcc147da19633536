// The density power divergence of the extended Pareto law, whose density is
//   h = z^(-1/eta - 1) A^(-1/eta - 1) B / eta,
//   A = 1 + delta (1 - w), B = A + delta tau w, w = z^-tau, tau = -rho / eta.
#include <algorithm>
#include <cmath>

#include "mdpd.h"

namespace jointtail {
namespace {

// Nodes t = exp(x - exp(-x)) of the double exponential rule for integrands
// that decay exponentially, at the finest spacing in x.
struct Node {
  double t;
  double log_slope;
};
constexpr Index kFinest = 128;

const std::vector<Node>& node_table() {
  static const std::vector<Node> table = [] {
    std::vector<Node> nodes;
    for (Index i = 0; i < 30 * kFinest; ++i) {
      const double x = static_cast<double>(i) / kFinest - 3.25;
      const double log_t = x - std::exp(-x);
      nodes.push_back({std::exp(log_t), log_t + std::log1p(std::exp(-x))});
    }
    return nodes;
  }();
  return table;
}

Quadratic combine(double p, const Quadratic& a, double q, const Quadratic& b) {
  Quadratic result;
  result.value = p * a.value + q * b.value;
  for (int i = 0; i < 2; ++i) {
    result.gradient[i] = p * a.gradient[i] + q * b.gradient[i];
    for (int j = 0; j < 2; ++j) {
      result.hessian[i][j] = p * a.hessian[i][j] + q * b.hessian[i][j];
    }
  }
  return result;
}

// Vector kernels work in fours, so arrays are padded to a multiple of four.
Index padded(Index n) { return (n + 3) / 4 * 4; }

}  // namespace

Divergence::Divergence(const Vector& logs, Index k,
                       const MdpdSettings& settings)
    : settings_(settings), excesses_(logs.begin(), logs.begin() + k) {
  for (double& u : excesses_) u -= logs[k];
}

Quadratic Divergence::sum(const Vector& points, const Vector* log_weights,
                          double power, const Parameters& theta) {
  const Index n = length(points);
  const Index stride = padded(n);
  work_.assign(5 * stride, 0.0);
  const double* u = points.data();
  double* w = work_.data();
  double* log_a = w + stride;
  double* log_b = log_a + stride;
  double* log_h = log_b + stride;
  double* mass = log_h + stride;
  const double delta = theta[1];
  const double r = 1 / theta[0];
  const double tau = -settings_.rho * r;
  const double c = r + 1;
  const double log_r = std::log(r);

#pragma omp simd
  for (Index i = 0; i < n; ++i) w[i] = -tau * u[i];
  exp_all(settings_.kernel, w, stride);
#pragma omp simd
  for (Index i = 0; i < n; ++i) {
    log_a[i] = delta * (1 - w[i]);
    log_b[i] = log_a[i] + delta * tau * w[i];
  }
  log1p_all(settings_.kernel, log_a, 2 * stride);
#pragma omp simd
  for (Index i = 0; i < n; ++i) {
    log_h[i] = log_r - c * (u[i] + log_a[i]) + log_b[i];
    mass[i] = power * log_h[i];
  }
  for (Index i = 0; log_weights != nullptr && i < n; ++i) {
    mass[i] += (*log_weights)[i];
  }
  if (power > 0) {
    exp_all(settings_.kernel, mass, stride);
  } else {
    std::fill_n(mass, n, 1.0);
  }

  // Suffixes e and d mark derivatives in eta and delta; those of A and B are
  // divided by A and B, and l is log h.
  double total = 0, logs = 0, e = 0, d = 0, ee = 0, ed = 0, dd = 0;
#pragma omp simd reduction(+ : total, logs, e, d, ee, ed, dd)
  for (Index i = 0; i < n; ++i) {
    const double q = tau * u[i];
    const double v = tau * w[i];
    const double a = 1 + delta * (1 - w[i]);
    const double b = a + delta * v;
    const double over_ab = 1 / (a * b);
    const double over_a = b * over_ab;
    const double over_b = a * over_ab;
    const double w_e = w[i] * q * r;
    const double w_ee = w_e * (q - 2) * r;
    const double a_ed = -w_e * over_a;
    const double a_e = delta * a_ed;
    const double a_d = (1 - w[i]) * over_a;
    const double a_ee = -delta * w_ee * over_a;
    const double b_ed = (v * (q - 1) * r - w_e) * over_b;
    const double b_e = delta * b_ed;
    const double b_d = (1 - w[i] + v) * over_b;
    const double b_ee = delta * (v * (q * (q - 4) + 2) * r * r - w_ee) * over_b;
    const double m = (u[i] + log_a[i]) * r;
    const double l_e = r * (m - 1) - c * a_e + b_e;
    const double l_d = b_d - c * a_d;
    const double l_ee = r * r * (1 - 2 * m + 2 * a_e) - c * (a_ee - a_e * a_e) +
                        b_ee - b_e * b_e;
    const double l_ed = r * r * a_d - c * (a_ed - a_e * a_d) + b_ed - b_e * b_d;
    const double l_dd = c * a_d * a_d - b_d * b_d;
    total += mass[i];
    logs += log_h[i] * (1 + power * log_h[i] * (0.5 + power * log_h[i] / 6));
    e += mass[i] * l_e;
    d += mass[i] * l_d;
    ee += mass[i] * (l_ee + power * l_e * l_e);
    ed += mass[i] * (l_ed + power * l_e * l_d);
    dd += mass[i] * (l_dd + power * l_d * l_d);
  }
  // For a tiny power, h^power - 1 cancels and its series is used.
  const double offset = log_weights == nullptr ? static_cast<double>(n) : 0;
  const double value = power < 1e-4 ? logs : (total - offset) / power;
  return {value, {e, d}, {{{ee, ed}, {ed, dd}}}};
}

// Integrates over t = log(z) / eta, halving the spacing until two estimates
// agree to 1e-6. Each halving about squares the error.
Quadratic Divergence::integral(const Parameters& theta) {
  const double eta = theta[0];
  const double delta = theta[1];
  const double power = 1 + settings_.alpha;
  const double rate = 1 + settings_.alpha * (1 + eta);
  const double steepness = std::max(delta, 0.0) * power * (1 + eta) / eta;
  const double scale = 1 / (rate - settings_.rho * (0.5 + steepness));
  const double end =
      (27 - power / eta * std::log1p(std::min(delta, 0.0))) / rate;
  const std::vector<Node>& table = node_table();
  const auto every = [&](Index first, Index stride) {
    const double log_step =
        std::log(eta * scale * static_cast<double>(stride) / kFinest);
    nodes_.clear();
    log_weights_.clear();
    for (Index i = first; i < length(table) && scale * table[i].t < end;
         i += stride) {
      nodes_.push_back(eta * scale * table[i].t);
      log_weights_.push_back(log_step + table[i].log_slope + nodes_.back());
    }
    return sum(nodes_, &log_weights_, power, theta);
  };
  Quadratic estimate = every(0, kFinest / 2);
  for (Index stride = kFinest / 2; stride > 1; stride /= 2) {
    const Quadratic between = every(stride / 2, stride);
    const double change = std::abs(between.value - estimate.value) / 2;
    estimate = combine(0.5, estimate, 0.5, between);
    if (!(change > 1e-6 * estimate.value)) break;
  }
  return estimate;
}

Quadratic Divergence::at(const Parameters& theta) {
  const double alpha = settings_.alpha;
  const Quadratic model = alpha > 0 ? integral(theta) : Quadratic{1};
  Quadratic result = combine(
      1 + alpha, model, -(1 + alpha) / static_cast<double>(excesses_.size()),
      sum(excesses_, nullptr, alpha, theta));
  result.value -= 1;
  return result;
}

}  // namespace jointtail
