#include "coupling.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace jointtail {
namespace {

void accumulate(Eigen::MatrixXf& chances) {
  for (Index j = 0; j < chances.cols(); ++j) {
    float* first = chances.col(j).data();
    std::partial_sum(first, first + chances.rows(), first);
  }
}

Index pick(const Eigen::MatrixXf& reached, Index column, Random& random) {
  const float* first = reached.col(column).data();
  const float* last = first + reached.rows() - 1;
  return std::upper_bound(first, last, random.uniform() * *last) - first;
}

}  // namespace

Coupling::Coupling(const Eigen::MatrixXd& recorded,
                   const Eigen::MatrixXd& fitted, const Vector& weights,
                   const std::vector<Preference>& preferences,
                   double bandwidth) {
  constexpr int kMostSweeps = 300;
  constexpr double kTolerance = 0.004;
  // No pair is impossible, so that the iteration always has an end.
  constexpr double kFarthest = 12;
  // Covariates may move an event to another season than that of its course. It
  // has no preference beyond this mean squared distance.
  constexpr double kUnlike = 1.5;
  const Index count = recorded.cols();
  Eigen::MatrixXd kernel(count, fitted.cols());
  for (Index e = 0; e < fitted.cols(); ++e) {
    const Eigen::ArrayXd costs =
        (recorded.colwise() - fitted.col(e)).colwise().squaredNorm() /
        (2 * square(bandwidth));
    kernel.col(e) = (-(costs - costs.minCoeff()).min(kFarthest)).exp();
    const auto [own, odds] = preferences[e];
    if (own >= 0 && (recorded.col(own) - fitted.col(e)).squaredNorm() <
                        kUnlike * real(recorded.rows()))
      kernel(own, e) += odds * kernel.col(e).sum();
  }
  const auto wanted = Eigen::VectorXd::Map(weights.data(), length(weights));
  Eigen::VectorXd rows = Eigen::VectorXd::Ones(count);
  Eigen::VectorXd columns;
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    columns = wanted.cwiseQuotient(kernel.transpose() * rows);
    const Eigen::VectorXd sums =
        real(count) * rows.cwiseProduct(kernel * columns);
    if ((sums.array() - 1).abs().maxCoeff() < kTolerance) break;
    rows = rows.cwiseQuotient(sums);
  }
  of_fitted_ = (rows.asDiagonal() * kernel).cast<float>();
  of_recorded_ = (kernel * columns.asDiagonal()).transpose().cast<float>();
  accumulate(of_fitted_);
  accumulate(of_recorded_);
}

Index Coupling::fitted_for(Index recorded, Random& random) const {
  return pick(of_recorded_, recorded, random);
}

Index Coupling::recorded_for(Index fitted, Random& random) const {
  return pick(of_fitted_, fitted, random);
}

}  // namespace jointtail
