#include "factor.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../numerics/special.h"
#include "constants.h"

namespace jointtail {
namespace {

constexpr double kStrongest = kStrongestStep * kStrengthStep;

std::vector<const std::vector<int>*> states_of(
    const std::vector<const Evidence*>& followers) {
  std::vector<const std::vector<int>*> states;
  states.reserve(followers.size());
  for (const Evidence* follower : followers)
    states.push_back(&follower->states);
  return states;
}

double log_determinant(const Eigen::MatrixXd& matrix) {
  return 2 * matrix.llt().matrixLLT().diagonal().array().log().sum();
}

// Each state's expected normal score.
Vector state_scores(const Evidence& follower) {
  const Index classes = length(follower.edges) - 1;
  Vector scores(follower.likelihood.size() / classes, 0.0);
  for (Index c = 0; c < classes; ++c) {
    const double moment =
        normal_density(quick_normal_quantile(follower.edges[c + 1])) -
        normal_density(quick_normal_quantile(follower.edges[c]));
    for (Index s = 0; s < length(scores); ++s)
      scores[s] += follower.likelihood[s * classes + c] * moment;
  }
  return scores;
}

}  // namespace

double follower_strength(const Eigen::VectorXd& parameters, Index followers,
                         Index i) {
  if (followers > 2) return parameters[i];
  const double shared =
      std::atanh(std::sqrt(std::abs(std::tanh(parameters[0]))));
  return i == 1 && parameters[0] < 0 ? -shared : shared;
}

// The tempered log-likelihood and its gradient, and the outer products of the
// rows' scores, which stand in for its curvature.
struct Factor::Pass {
  double value;
  Eigen::VectorXd gradient;
  Eigen::MatrixXd information;
};

Factor::Factor(const FactorGrid& grid, std::vector<const Evidence*> followers,
               const Vector& counts, double power)
    : grid_(grid),
      followers_(std::move(followers)),
      patterns_(find_patterns(states_of(followers_), counts)),
      power_(power) {
  const Index size = followers_.size() == 2 ? 1 : length(followers_);
  prior_mean_ = Eigen::VectorXd::Constant(
      size, size == 1 ? kStrengthMean / 2 : kStrengthMean);
  const double own = square(kOwnStrengthSd);
  const double common = square(kCommonStrengthSd);
  prior_precision_ = Eigen::MatrixXd::Constant(
      size, size, -common / (own * (own + real(size) * common)));
  prior_precision_.diagonal().array() += 1 / own;
}

// For each state in turn, its likelihood in each class of the factor.
Vector Factor::table(Index follower, Index family, double strength) const {
  const Evidence& evidence = *followers_[follower];
  const Index own = length(evidence.edges) - 1;
  const Index classes = grid_.size();
  Vector cells =
      Link(grid_, family, std::tanh(strength)).conditionals(evidence.edges);
  for (Index i = 0; i < own * classes; ++i)
    cells[i] = std::max(cells[i + classes] - cells[i], 0.0) + 1e-100;
  const Index states = length(evidence.likelihood) / own;
  Vector result(states * classes, kCellFloor);
  for (Index s = 0; s < states; ++s) {
    double* row = &result[s * classes];
    for (Index c = 0; c < own; ++c) {
      const double weight = evidence.likelihood[s * own + c];
      if (weight < 1e-6) continue;
      const double* cell = &cells[c * classes];
#pragma omp simd
      for (Index g = 0; g < classes; ++g)
        row[g] += (1 - kCellFloor) * weight * cell[g];
    }
  }
  return result;
}

std::vector<Vector> Factor::tables(Index family,
                                   const Eigen::VectorXd& parameters) const {
  std::vector<Vector> result;
  for (Index i = 0; i < length(followers_); ++i) {
    const double strength =
        family == kIndependentLink
            ? 0
            : follower_strength(parameters, length(followers_), i);
    result.push_back(table(i, family, strength));
  }
  return result;
}

// Writes the posterior of the factor's class, and returns the log-likelihood.
double Factor::posterior(const std::vector<Vector>& tables, Index pattern,
                         double* classes) const {
  const Index size = grid_.size();
  std::copy_n(grid_.weights.begin(), size, classes);
  double log_total = 0;
  for (Index i = 0; i < length(tables); ++i) {
    const double* row = &tables[i][patterns_.at(pattern)[i] * size];
#pragma omp simd
    for (Index g = 0; g < size; ++g) classes[g] *= row[g];
    // Rescaled now and then, so that a long product neither overflows nor
    // reaches the slow subnormal numbers.
    if (i % 24 < 23 && i + 1 < length(tables)) continue;
    double total = 0;
#pragma omp simd reduction(+ : total)
    for (Index g = 0; g < size; ++g) total += classes[g];
    const double inverse = 1 / total;
#pragma omp simd
    for (Index g = 0; g < size; ++g) classes[g] = classes[g] * inverse + 1e-100;
    log_total += std::log(total);
  }
  return log_total;
}

Factor::Pass Factor::pass(Index family,
                          const Eigen::VectorXd& parameters) const {
  constexpr double kNudge = 1e-3;
  const Index size = grid_.size();
  const Index count = parameters.size();
  const std::vector<Vector> here = tables(family, parameters);
  std::vector<Vector> slopes = tables(family, parameters.array() + kNudge);
  for (Index i = 0; i < length(here); ++i) {
    for (Index cell = 0; cell < length(here[i]); ++cell)
      slopes[i][cell] = (slopes[i][cell] / here[i][cell] - 1) / kNudge;
  }
  Pass result{0, Eigen::VectorXd::Zero(count),
              Eigen::MatrixXd::Zero(count, count)};
  Vector classes(size);
  Vector score(count);
  for (Index pattern = 0; pattern < patterns_.size(); ++pattern) {
    const double weight = power_ * patterns_.counts[pattern];
    result.value += weight * posterior(here, pattern, classes.data());
    std::fill(score.begin(), score.end(), 0.0);
    for (Index i = 0; i < length(here); ++i) {
      const double* row = &slopes[i][patterns_.at(pattern)[i] * size];
      double total = 0;
#pragma omp simd reduction(+ : total)
      for (Index g = 0; g < size; ++g) total += classes[g] * row[g];
      score[std::min(i, count - 1)] += total;
    }
    for (Index i = 0; i < count; ++i) {
      const double weighted = weight * score[i];
      result.gradient[i] += weighted;
      double* column = &result.information(0, i);
#pragma omp simd
      for (Index j = i; j < count; ++j) column[j] += weighted * score[j];
    }
  }
  result.information = result.information.selfadjointView<Eigen::Lower>();
  return result;
}

// Rough Gaussian loadings, from the correlations of the followers' scores.
Eigen::VectorXd Factor::start() const {
  const Index count = length(followers_);
  std::vector<Vector> scores;
  scores.reserve(count);
  for (const Evidence* follower : followers_)
    scores.push_back(state_scores(*follower));
  Eigen::MatrixXd products = Eigen::MatrixXd::Zero(count, count);
  Eigen::VectorXd row(count);
  for (Index pattern = 0; pattern < patterns_.size(); ++pattern) {
    for (Index i = 0; i < count; ++i)
      row[i] = scores[i][patterns_.at(pattern)[i]];
    for (Index i = 0; i < count; ++i)
      products.col(i) += patterns_.counts[pattern] * row[i] * row;
  }
  const Eigen::VectorXd unit = (products.diagonal().array() + 1e-9).rsqrt();
  products = unit.asDiagonal() * products * unit.asDiagonal();
  if (count == 2)
    return Eigen::VectorXd::Constant(1,
                                     std::atanh(0.99 * products(0, 1)) * 1.2);
  products.diagonal().setZero();
  Eigen::VectorXd loadings = Eigen::VectorXd::LinSpaced(count, 0.5, 0.6);
  for (int step = 0; step < 30; ++step) {
    const Eigen::VectorXd others =
        (loadings.squaredNorm() - loadings.array().square()).max(0.01);
    loadings = ((loadings + (products * loadings).cwiseQuotient(others)) / 2)
                   .cwiseMax(-0.98)
                   .cwiseMin(0.98);
  }
  if (loadings.sum() < 0) loadings = -loadings;
  return loadings.unaryExpr(
      [](double loading) { return 1.15 * std::atanh(loading); });
}

// Climbs until little is left to gain, or until `rival`, the best evidence so
// far, is out of reach.
FactorFit Factor::fit(Index family, Eigen::VectorXd parameters,
                      double rival) const {
  constexpr double kSettled = 0.25;
  constexpr double kHopeless = 12;
  const auto penalty = [&](const Eigen::VectorXd& x) {
    return (x - prior_mean_).dot(prior_precision_ * (x - prior_mean_)) / 2;
  };
  FactorFit best;
  best.family = family;
  double height = -kInf;
  Eigen::VectorXd move = Eigen::VectorXd::Zero(parameters.size());
  for (int step = 0, halvings = 0; step < 25 && halvings < 3; ++step) {
    const Pass here = pass(family, parameters);
    if (!(here.value - penalty(parameters) > height)) {
      move /= 2;
      parameters -= move;
      ++halvings;
      continue;
    }
    height = here.value - penalty(parameters);
    best.mode = parameters;
    best.precision = here.information + prior_precision_;
    best.log_likelihood = here.value;
    best.log_evidence = height + (log_determinant(prior_precision_) -
                                  log_determinant(best.precision)) /
                                     2;
    const Eigen::VectorXd slope =
        here.gradient - prior_precision_ * (parameters - prior_mean_);
    move = best.precision.llt().solve(slope);
    move *= std::min(1.0, 0.6 / move.cwiseAbs().maxCoeff());
    move = (parameters + move).cwiseMax(-kStrongest).cwiseMin(kStrongest) -
           parameters;
    const double gain = move.dot(slope - best.precision * move / 2);
    parameters += move;
    if (gain < kSettled) {
      best.mode = parameters;
      best.log_likelihood += gain;
      best.log_evidence += gain;
    }
    if (gain < kSettled ||
        (step > 0 && best.log_evidence + 4 * gain + kHopeless < rival))
      break;
  }
  return best;
}

std::vector<FactorFit> Factor::fit_families(bool symmetric,
                                            const Runtime& runtime) const {
  std::vector<FactorFit> fits(link_families().size());
  fits[kSameLink].log_evidence = -kInf;
  fits[kGaussianLink] = fit(
      kGaussianLink, start().cwiseMax(-kStrongest).cwiseMin(kStrongest), -kInf);
  double rival = std::max(fits[kGaussianLink].log_evidence, 0.0);
  for (Index family = length(fits) - 1; family > kGaussianLink; --family) {
    runtime.poll(1 - real(family) / real(length(fits)));
    fits[family].log_evidence = -kInf;
    if (symmetric && link_families()[family].shift != Shift::kStudent) continue;
    fits[family] = fit(family, fits[kGaussianLink].mode, rival);
    rival = std::max(rival, fits[family].log_evidence);
  }
  return fits;
}

double Factor::log_likelihood(const FactorFit& fit) const {
  const std::vector<Vector> here = tables(fit.family, fit.mode);
  Vector classes(grid_.size());
  double total = 0;
  for (Index pattern = 0; pattern < patterns_.size(); ++pattern) {
    total +=
        patterns_.counts[pattern] * posterior(here, pattern, classes.data());
  }
  return power_ * total;
}

Evidence Factor::evidence(const FactorFit& fit) const {
  const std::vector<Vector> here = tables(fit.family, fit.mode);
  const Index size = grid_.size();
  Evidence result{grid_.edges, patterns_.of_row,
                  Vector(patterns_.size() * size)};
  for (Index pattern = 0; pattern < patterns_.size(); ++pattern) {
    double* classes = &result.likelihood[pattern * size];
    posterior(here, pattern, classes);
    for (Index g = 0; g < size; ++g) classes[g] /= grid_.weights[g];
  }
  return result;
}

}  // namespace jointtail
