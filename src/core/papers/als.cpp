#include "als.h"

#include <algorithm>
#include <cmath>

#include "../numerics/eigen.h"

namespace jointtail {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

struct Inverse {
  MatrixXd matrix;
  int rank;
};

// Directions whose eigenvalue is negligible get no weight.
Inverse pseudo_inverse(const MatrixXd& m, double tolerance) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(m);
  VectorXd values = solver.eigenvalues();
  const double least = std::max(tolerance * values.maxCoeff(), 1e-9);
  int rank = 0;
  for (Index i = 0; i < values.size(); ++i) {
    rank += static_cast<int>(values[i] > least);
    values[i] = values[i] > least ? 1 / values[i] : 0;
  }
  return {solver.eigenvectors() * values.asDiagonal() *
              solver.eigenvectors().transpose(),
          rank};
}

Vector flatten(const MatrixXd& m) { return {m.data(), m.data() + m.size()}; }

class Problem {
 public:
  Problem(const Copula& copula, const AlsSettings& settings,
          const Vector& empirical)
      : copula_(copula),
        settings_(settings),
        empirical_(VectorXd::Map(empirical.data(), length(empirical))) {}

  VectorXd residuals(const Parameters& theta) const {
    const Copula copula{copula_.family, theta};
    VectorXd result = -empirical_;
    for (Index i = 0; i < result.size(); ++i) {
      result[i] += copula.tail(settings_.points[i][0], settings_.points[i][1]);
    }
    return result;
  }

  // Central differences, made one-sided where a parameter would turn negative
  // and leave the formula undefined.
  MatrixXd jacobian(const Parameters& theta) const {
    MatrixXd result(empirical_.size(), copula_.family->region.dim);
    for (Index j = 0; j < result.cols(); ++j) {
      const double step = 1e-5 * std::max(0.1, std::abs(theta[j]));
      Parameters up = theta;
      Parameters down = theta;
      up[j] += step;
      if (std::abs(theta[j]) > step) down[j] -= step;
      result.col(j) = (residuals(up) - residuals(down)) / (up[j] - down[j]);
    }
    return result;
  }

  MatrixXd omega(const Parameters& theta) const {
    const Vector flat = als_omega({copula_.family, theta}, settings_);
    return MatrixXd::Map(flat.data(), empirical_.size(), empirical_.size());
  }

  // Gauss-Newton from each start.
  Optimum solve(const MatrixXd& weights,
                const std::vector<Parameters>& starts) const {
    const Objective distance = [&](const Parameters& theta) {
      const VectorXd r = residuals(theta);
      const MatrixXd d = jacobian(theta);
      const MatrixXd weighted = weights * d;
      Quadratic result{r.dot(weights * r)};
      for (Index i = 0; i < d.cols(); ++i) {
        result.gradient[i] = 2 * weighted.col(i).dot(r);
        for (Index j = 0; j < d.cols(); ++j) {
          result.hessian[i][j] = 2 * weighted.col(i).dot(d.col(j));
        }
      }
      return result;
    };
    Optimum best;
    for (const Parameters& start : starts) {
      const Optimum found = minimise(distance, copula_.family->region, start);
      if (found.value < best.value - 1e-12) best = found;
    }
    return best;
  }

 private:
  Copula copula_;
  const AlsSettings& settings_;
  VectorXd empirical_;
};

// For one parameter and the single point (1, 1), the first of these starts is
// the closed-form estimator, and the search ends where it begins.
std::vector<Parameters> starting_values(const Sample& sample,
                                        const Copula& copula,
                                        AlsSettings settings) {
  settings.points = {{1, 1}};
  const double chi =
      std::clamp(als_empirical(sample, settings)[0], 0.001, 0.99);
  std::vector<Parameters> starts = copula.family->from_chi(chi);
  if (copula.family->region.dim == 1) {
    for (const Constraint& c : copula.family->region.constraints) {
      starts[0][0] += c.normal[0] * std::min(c.slack(starts[0]), 0.0);
    }
  }
  return starts;
}

}  // namespace

AlsFit fit_als(const Sample& sample, Copula copula,
               const AlsSettings& settings) {
  constexpr double kSingular = 1e-6;
  AlsFit fit{};
  fit.empirical = als_empirical(sample, settings);
  const Problem problem(copula, settings, fit.empirical);
  const Index size = length(fit.empirical);
  const int dim = copula.family->region.dim;
  const auto k = static_cast<double>(settings.k);
  std::vector<Parameters> starts = starting_values(sample, copula, settings);

  MatrixXd weights = MatrixXd::Identity(size, size);
  fit.optimum = problem.solve(weights, starts);
  fit.statistic = kNaN;
  const int rounds = settings.weighting == Weighting::kIterated  ? 50
                     : settings.weighting == Weighting::kTwoStep ? 1
                                                                 : 0;
  starts.emplace_back();
  for (int round = 0; round < rounds; ++round) {
    const Parameters before = fit.optimum.x;
    const Inverse inverse = pseudo_inverse(problem.omega(before), kSingular);
    fit.rank = inverse.rank;
    if (inverse.rank < dim) break;
    weights = inverse.matrix;
    starts.back() = before;
    fit.optimum = problem.solve(weights, starts);
    fit.statistic = k * fit.optimum.value;
    double change = 0;
    for (int j = 0; j < dim; ++j)
      change += std::abs(fit.optimum.x[j] - before[j]);
    if (change < 1e-6) break;
    if (round > 0 && round == rounds - 1) fit.optimum.converged = false;
  }

  // The sandwich of Proposition 4.2.
  const MatrixXd omega = problem.omega(fit.optimum.x);
  const MatrixXd d = problem.jacobian(fit.optimum.x);
  const Inverse bread = pseudo_inverse(d.transpose() * weights * d, 1e-12);
  const MatrixXd half = bread.matrix * d.transpose() * weights;
  MatrixXd covariance = half * omega * half.transpose() / k;
  if (bread.rank < dim) covariance.fill(kNaN);
  fit.omega = flatten(omega);
  fit.covariance = flatten(covariance);
  return fit;
}

}  // namespace jointtail
