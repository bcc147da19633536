#include "student.h"

#include <algorithm>
#include <cmath>

#include "../numerics/special.h"
#include "constants.h"

namespace jointtail {
namespace {

// Tables are evenly spaced in the normal score.
constexpr double kStep = 0.1;
constexpr double kLowestScore = -5;
constexpr double kHighestScore = 10;

double interpolated(const Vector& table, double place) {
  const Index i =
      std::clamp<Index>(static_cast<Index>(place), 0, length(table) - 2);
  return table[i] + (place - real(i)) * (table[i + 1] - table[i]);
}

// `f` of the Student score, at the normal scores from 0 up to any donor's.
template <typename Function>
Vector student_table(double df, const Function& f) {
  Vector table;
  for (int i = 0; i <= 60; ++i)
    table.push_back(f(student_quantile(normal_survival(kStep * i), df)));
  return table;
}

Eigen::MatrixXd student_scores(const Donors& donors, double df) {
  const Vector table = student_table(df, [](double t) { return t; });
  return donors.spaced.unaryExpr([&](double z) {
    return std::copysign(interpolated(table, std::abs(z) / kStep), z);
  });
}

// Forward substitution, a whole column at a time.
Eigen::MatrixXd whitened(Eigen::MatrixXd x, const Eigen::MatrixXd& root) {
  for (Index a = 0; a < x.cols(); ++a) {
    double* own = &x(0, a);
    for (Index b = 0; b < a; ++b) {
      const double* other = &x(0, b);
      const double part = root(a, b);
#pragma omp simd
      for (Index i = 0; i < x.rows(); ++i) own[i] -= part * other[i];
    }
    x.col(a) /= root(a, a);
  }
  return x;
}

double log_constant(double df, double dim) {
  return std::lgamma((df + dim) / 2) - std::lgamma(df / 2) -
         dim / 2 * std::log(df * kPi);
}

}  // namespace

StudentScale fit_student(const Donors& donors) {
  constexpr int kSteps = 2;
  const double dim = real(donors.dim());
  StudentScale scale{0, correlations(donors.spaced, donors.weights)};
  StudentScale best = scale;
  double highest = -kInf;
  // From the lightest tail down, each fit starts where the last one ended.
  for (auto df = kStudentDegrees.rbegin(); df != kStudentDegrees.rend(); ++df) {
    scale.df = *df;
    const Eigen::MatrixXd t = student_scores(donors, *df);
    Eigen::MatrixXd root;
    Eigen::VectorXd radii;
    for (int step = 0;; ++step) {
      root = scale.shape.llt().matrixL();
      radii = whitened(t, root).rowwise().squaredNorm();
      if (step == kSteps) break;
      Vector weights = donors.weights;
      for (Index i = 0; i < donors.size(); ++i) weights[i] /= *df + radii[i];
      scale.shape = correlations(t, weights);
    }
    const Vector own = student_table(
        *df, [&](double x) { return (*df + 1) / 2 * std::log1p(x * x / *df); });
    double likelihood = log_constant(*df, dim) - dim * log_constant(*df, 1) -
                        root.diagonal().array().log().sum();
    for (Index i = 0; i < donors.size(); ++i) {
      double term = -(*df + dim) / 2 * std::log(1 + radii[i] / *df);
      for (Index j = 0; j < donors.dim(); ++j)
        term += interpolated(own, std::abs(donors.spaced(i, j)) / kStep);
      likelihood += donors.weights[i] * term;
    }
    if ((likelihood - highest) * donors.events <= kDegreesPenalty) break;
    highest = likelihood;
    best = scale;
  }
  return best;
}

Eigen::MatrixXd whitened_scores(const Donors& donors,
                                const StudentScale& scale) {
  return whitened(student_scores(donors, scale.df),
                  scale.shape.llt().matrixL());
}

// The density of the log radius is summed on a grid, from the top down.
StudentRadius::StudentRadius(double df, Index dim) {
  constexpr double kGrid = 0.02;
  const double d = real(dim);
  const double top = std::log(df * d) / 2 + 70 / df;
  const auto log_density = [&](double x) {
    return d * x - (df + d) / 2 * std::log1p(std::exp(2 * x) / df);
  };
  const double peak = log_density(std::log(d) / 2);
  Vector beyond{0};
  for (double x = top - kGrid / 2; x > -18 / d; x -= kGrid)
    beyond.push_back(beyond.back() + std::exp(log_density(x) - peak));
  Index cell = length(beyond) - 2;
  for (int i = 0; kLowestScore + kStep * i <= kHighestScore; ++i) {
    const double mass =
        beyond.back() * normal_survival(kLowestScore + kStep * i);
    while (cell > 0 && beyond[cell] > mass) --cell;
    const double part =
        (mass - beyond[cell]) / (beyond[cell + 1] - beyond[cell]);
    logs_.push_back(top - kGrid * (real(cell) + part));
  }
}

double StudentRadius::operator()(double score) const {
  return std::exp(interpolated(logs_, (score - kLowestScore) / kStep));
}

}  // namespace jointtail
