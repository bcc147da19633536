// Correlated normal noise.
#pragma once

#include "eigen.h"
#include "random.h"

namespace jointtail {

// The covariance may be singular.
class Scatter {
 public:
  explicit Scatter(const Eigen::MatrixXd& covariance) {
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> parts(covariance);
    root_ = parts.eigenvectors() *
            parts.eigenvalues().cwiseMax(0).cwiseSqrt().asDiagonal();
  }
  // Maps independent standard normals to the noise.
  const Eigen::MatrixXd& root() const { return root_; }
  Eigen::VectorXd draw(Random& random) const {
    Eigen::VectorXd noise(root_.cols());
    for (Index i = 0; i < noise.size(); ++i) noise[i] = random.normal();
    return root_ * noise;
  }

 private:
  Eigen::MatrixXd root_;
};

}  // namespace jointtail
