#include "newton.h"

#include <algorithm>
#include <cmath>

#include "eigen.h"

namespace jointtail {
namespace {

using Matrix3 = Eigen::Matrix3d;
using Vector3 = Eigen::Vector3d;

// The inverse Hessian, with negative or vanishing curvature made positive so
// that the step always descends. Unused dimensions are the identity.
Matrix3 positive_inverse(const Quadratic& at, int dim) {
  Matrix3 h = Matrix3::Identity();
  for (int i = 0; i < dim; ++i) {
    for (int j = 0; j < dim; ++j) h(i, j) = at.hessian[i][j];
  }
  const double minor = h(0, 0) * h(1, 1) - h(0, 1) * h(1, 0);
  if (h(0, 0) > 0 && minor > 0 &&
      h.determinant() > 1e-10 * h.diagonal().prod()) {
    return h.inverse();
  }
  const Eigen::SelfAdjointEigenSolver<Matrix3> solver(h);
  const Vector3 size = solver.eigenvalues().cwiseAbs();
  const Vector3 inverse =
      size.cwiseMax(1e-10 * size.maxCoeff() + 1e-100).cwiseInverse();
  return solver.eigenvectors() * inverse.asDiagonal() *
         solver.eigenvectors().transpose();
}

// Minimises the quadratic model over the polytope. The minimum lies on some
// face and there are few faces, so each is tried: a face's own minimum is the
// free step projected onto it in the metric of the Hessian.
class StepSearch {
 public:
  StepSearch(const Region& region, const Parameters& x)
      : region_(region), x_(x) {}

  Vector3 run(const Vector3& gradient, const Matrix3& inverse) {
    const Vector3 free = -inverse * gradient;
    visit(free, inverse, 0, 0, 0);
    return best_;
  }

 private:
  void visit(const Vector3& step, const Matrix3& metric, double cost,
             Index first, int active) {
    if (cost >= best_cost_) return;
    const Parameters moved{x_[0] + step[0], x_[1] + step[1], x_[2] + step[2]};
    const std::vector<Constraint>& all = region_.constraints;
    if (std::all_of(all.begin(), all.end(), [&](const Constraint& c) {
          return c.slack(moved) >= -1e-11;
        })) {
      best_ = step;
      best_cost_ = cost;
      return;
    }
    for (Index i = first; active < region_.dim && i < length(all); ++i) {
      const Vector3 normal(all[i].normal.data());
      const Vector3 direction = metric * normal;
      const double reach = normal.dot(direction);
      if (!(reach > 1e-13 * metric.trace())) continue;
      const double slack = all[i].slack(moved);
      visit(step + direction * (slack / reach),
            metric - direction * direction.transpose() / reach,
            cost + slack * slack / reach, i + 1, active + 1);
    }
  }

  const Region& region_;
  Parameters x_;
  Vector3 best_ = Vector3::Zero();
  double best_cost_ = kInf;
};

}  // namespace

Region box(const Vector& lower, const Vector& upper) {
  Region region{static_cast<int>(lower.size()), {}};
  for (int i = 0; i < region.dim; ++i) {
    Parameters normal{};
    normal[i] = 1;
    region.constraints.push_back({normal, upper[i]});
    normal[i] = -1;
    region.constraints.push_back({normal, -lower[i]});
  }
  return region;
}

Optimum minimise(const Objective& objective, const Region& region,
                 const Parameters& start) {
  constexpr int kMaxSteps = 200;
  Optimum result{start, kInf, false, false};
  Quadratic at = objective(start);
  if (!std::isfinite(at.value)) return result;
  for (int i = 0; i < kMaxSteps && !result.converged; ++i) {
    const Vector3 gradient(at.gradient.data());
    const Vector3 step = StepSearch(region, result.x)
                             .run(gradient, positive_inverse(at, region.dim));
    const double slope = gradient.dot(step);
    if (!std::isfinite(slope)) break;
    const auto moved = [&](double share) {
      return Parameters{result.x[0] + share * step[0],
                        result.x[1] + share * step[1],
                        result.x[2] + share * step[2]};
    };
    // Convergence is quadratic, so a step this short can be taken unchecked.
    const double scale = 1 + std::abs(at.value);
    if (-slope < 1e-11 * scale && step.norm() < 1e-5) {
      result.x = moved(1);
      at.value += slope / 2;
      result.converged = true;
      break;
    }
    bool improved = false;
    for (double share = 1; !improved && share > 1e-12; share /= 3) {
      const Quadratic next = objective(moved(share));
      improved = std::isfinite(next.value) &&
                 next.value < at.value + 1e-4 * share * slope;
      if (improved) {
        result.x = moved(share);
        at = next;
      }
    }
    // No progress is convergence only if none was to be had.
    if (!improved) {
      result.converged = -slope < 1e-8 * scale;
      break;
    }
  }
  result.value = at.value;
  for (const Constraint& c : region.constraints) {
    result.on_bound = result.on_bound || c.slack(result.x) < 1e-7;
  }
  return result;
}

}  // namespace jointtail
