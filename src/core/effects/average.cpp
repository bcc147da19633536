#include "average.h"

#include <algorithm>
#include <cmath>

#include "../margins/errors.h"
#include "../numerics/random.h"
#include "../numerics/summaries.h"
#include "../sample/rank.h"
#include "constants.h"

namespace jointtail {
namespace {

// The factor by which clusters raise the variance of a sum over the upper half.
double inflation_of(const Vector& values, Index block) {
  const Index n = length(values);
  Vector depths(n);
  std::vector<int> order(n);
  rank_column(values.data(), n, depths.data(), order.data());
  return cluster_inflation({n, n, 1, values.data(), depths.data(), order.data()},
                           0, n / 2, block);
}

// Normal draws about an estimate.
class Scatter {
 public:
  explicit Scatter(const Eigen::MatrixXd& covariance) {
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> parts(covariance);
    root_ = parts.eigenvectors() *
            parts.eigenvalues().cwiseMax(0).cwiseSqrt().asDiagonal();
  }
  Eigen::VectorXd draw(Random& random) const {
    Eigen::VectorXd noise(root_.cols());
    for (Index i = 0; i < noise.size(); ++i) noise[i] = random.normal();
    return root_ * noise;
  }

 private:
  Eigen::MatrixXd root_;
};

// A logistic regression of being above the pile. Its terms are used as far as
// they earn their price, and the margin carries the doubt about its constant.
std::vector<Vector> fit_above_pile(const Sample& sample, Index j,
                                   const Eigen::MatrixXd& design, double pile,
                                   Index block) {
  const Index p = design.cols();
  const double share = real(sample.count_above(pile, j)) /
                       real(sample.count_above(-kInf, j));
  Eigen::VectorXd constant = Eigen::VectorXd::Zero(p + 1);
  constant[0] = std::log(share / (1 - share));
  Eigen::VectorXd estimate = constant;
  Eigen::MatrixXd inverse;
  Eigen::MatrixXd scatter;
  Eigen::VectorXd terms(p + 1);
  for (int step = 0; step < 25; ++step) {
    // A weak prior keeps a term finite where its rows are all in the pile.
    constexpr double kRidge = 0.1;
    Eigen::MatrixXd information = kRidge * Eigen::MatrixXd::Identity(p + 1, p + 1);
    Eigen::VectorXd score = kRidge * (constant - estimate);
    Eigen::VectorXd in_block = Eigen::VectorXd::Zero(p + 1);
    scatter = information;
    for (Index row = 0; row < sample.rows; ++row) {
      if (sample.value(row, j) == -kInf) continue;
      terms << 1, design.row(row).transpose();
      const double chance = 1 / (1 + std::exp(-terms.dot(estimate)));
      const double error = static_cast<double>(sample.value(row, j) > pile) - chance;
      information += chance * (1 - chance) * terms.lazyProduct(terms.transpose());
      score += error * terms;
      in_block += error * terms;
      if ((row + 1) % block > 0) continue;
      scatter += in_block.lazyProduct(in_block.transpose());
      in_block.setZero();
    }
    inverse = information.llt().solve(Eigen::MatrixXd::Identity(p + 1, p + 1));
    estimate += inverse * score;
    if (score.dot(inverse * score) < 1e-4) break;
  }
  const Eigen::MatrixXd covariance =
      inverse.lazyProduct(scatter).eval().lazyProduct(inverse).bottomRightCorner(p, p);
  const double gain = estimate.tail(p).dot(covariance.llt().solve(estimate.tail(p)));
  const double weight = 1 / (1 + std::exp((kEffectPrice * real(p) - gain) / 2));
  const Scatter around(covariance);
  const Vector places = lattice_fractions(kDraws, kPileAxis);
  Random random(static_cast<Seed>(j), 1);
  std::vector<Vector> rows;
  for (Index b = -1; b < kDraws; ++b) {
    const bool used = (b < 0 ? 0.5 : places[b]) < weight;
    Eigen::VectorXd own = used ? estimate : constant;
    if (used && b >= 0) own.tail(p) += around.draw(random);
    rows.emplace_back(own.data(), own.data() + own.size());
  }
  return rows;
}

struct Candidate {
  EffectForm form;
  bool logged;
  EffectFit fit;
};

}  // namespace

AveragedEffect average_effect(const Sample& sample, Index j,
                              const Eigen::MatrixXd& design,
                              const Eigen::MatrixXd& logged, double pile,
                              Index block, const Runtime& runtime) {
  std::vector<Candidate> candidates;
  for (const EffectForm form :
       {EffectForm::kAdditive, EffectForm::kMultiplicative, EffectForm::kBoth}) {
    for (const bool logs : {false, true}) {
      if (logs && (logged.cols() == 0 || form == EffectForm::kAdditive)) continue;
      EffectFit fit = fit_effect(sample, j, design, logs ? logged : design, pile,
                                 form, runtime);
      if (std::isfinite(fit.misfit)) candidates.push_back({form, logs, std::move(fit)});
    }
  }
  if (candidates.empty()) return {};
  const auto closest = std::min_element(
      candidates.begin(), candidates.end(),
      [](const Candidate& a, const Candidate& b) { return a.fit.misfit < b.fit.misfit; });
  const double inflation = inflation_of(closest->fit.residuals, block);
  Vector weights;
  std::vector<Scatter> scatters;
  for (const Candidate& candidate : candidates) {
    const EffectFit& fit = candidate.fit;
    weights.push_back(-(fit.misfit / inflation + kEffectPrice * real(fit.parameters)) / 2);
    scatters.emplace_back(inflation * fit.covariance);
  }
  const double total = log_sum_exp(weights);
  AveragedEffect result{{}, Vector(3, 0.0), {}};
  for (Index i = 0; i < length(weights); ++i) {
    weights[i] = std::exp(weights[i] - total);
    result.weights[static_cast<Index>(candidates[i].form)] += weights[i];
  }
  const Index p = design.cols();
  const std::vector<Index> slots = spread_over(weights, kDraws);
  const Vector places = lattice_fractions(kDraws, kFormAxis);
  Random random(static_cast<Seed>(j), 0);
  for (Index b = -1; b < kDraws; ++b) {
    const Index i = b < 0 ? ascending(weights).back()
                          : slots[static_cast<Index>(places[b] * kDraws)];
    Eigen::VectorXd effects = candidates[i].fit.effects;
    if (b >= 0) effects += scatters[i].draw(random);
    Vector row(1 + 2 * p + logged.cols(), 0.0);
    row[0] = candidates[i].fit.origin;
    std::copy_n(effects.data(), p, &row[1]);
    std::copy_n(effects.data() + p, p, &row[1 + (candidates[i].logged ? 2 * p : p)]);
    result.coefficients.push_back(std::move(row));
  }
  if (pile > -kInf) result.above_pile = fit_above_pile(sample, j, design, pile, block);
  return result;
}

}  // namespace jointtail
