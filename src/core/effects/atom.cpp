#include "atom.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../numerics/scatter.h"
#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

// A bent regression would reach a chance of 0 or 1, and levels off short of it.
double stretch_of(double predictor, double bend) {
  return std::max(1 + bend * predictor, 0.05);
}

struct BentFit {
  double bend;
  Eigen::VectorXd constant;  // the fit without terms
  Eigen::VectorXd estimate;
  Eigen::MatrixXd covariance;  // allowing for clusters
  double deviance = 0;
};

BentFit regress(const Sample& sample, Index j, const Eigen::MatrixXd& design,
                double atom, Index block, double bend) {
  // A weak prior keeps a term finite where its rows are all in the atom.
  constexpr double kRidge = 0.1;
  const Index size = design.cols() + 1;
  const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(size, size);
  const double above = real(sample.count_above(atom, j));
  const double odds = above / (real(sample.count_above(-kInf, j)) - above);
  BentFit fit{bend, Eigen::VectorXd::Zero(size), {}, {}};
  fit.constant[0] =
      bend == 0 ? std::log(odds) : (std::pow(odds, bend) - 1) / bend;
  fit.estimate = fit.constant;
  Eigen::VectorXd terms(size);
  for (int step = 0; step < 25; ++step) {
    Eigen::MatrixXd information = kRidge * identity;
    Eigen::MatrixXd scatter = information;
    Eigen::VectorXd score = kRidge * (fit.constant - fit.estimate);
    Eigen::VectorXd in_block = Eigen::VectorXd::Zero(size);
    fit.deviance = 0;
    for (Index row = 0; row < sample.rows; ++row) {
      if (sample.value(row, j) == -kInf) continue;
      terms << 1, design.row(row).transpose();
      const double predictor = terms.dot(fit.estimate);
      const double chance = chance_above_atom(predictor, bend);
      const double error =
          static_cast<double>(sample.value(row, j) > atom) - chance;
      fit.deviance -= 2 * std::log1p(-std::abs(error));
      terms /= stretch_of(predictor, bend);
      information +=
          chance * (1 - chance) * terms.lazyProduct(terms.transpose());
      score += error * terms;
      in_block += error * terms;
      if ((row + 1) % block > 0) continue;
      scatter += in_block.lazyProduct(in_block.transpose());
      in_block.setZero();
    }
    const Eigen::MatrixXd inverse = information.llt().solve(identity);
    fit.covariance = inverse.lazyProduct(scatter).eval().lazyProduct(inverse);
    if (score.dot(inverse * score) < 1e-4) break;
    fit.estimate += inverse * score;
  }
  return fit;
}

}  // namespace

double chance_above_atom(double predictor, double bend) {
  const double log_odds =
      bend == 0 ? predictor : std::log(stretch_of(predictor, bend)) / bend;
  return 1 / (1 + std::exp(-log_odds));
}

// The terms and the bend are used as far as they outweigh their penalty. The
// margin carries the error of the constant.
std::vector<Vector> fit_above_atom(const Sample& sample, Index j,
                                   const Eigen::MatrixXd& design, double atom,
                                   Index block) {
  BentFit fit = regress(sample, j, design, atom, block, 0);
  double to_beat = fit.deviance - kEffectPenalty;
  for (const double bend : kAtomBends) {
    BentFit bent = regress(sample, j, design, atom, block, bend);
    if (!(bent.deviance < to_beat)) continue;
    to_beat = bent.deviance;
    fit = std::move(bent);
  }
  const Index p = design.cols();
  const Eigen::MatrixXd covariance = fit.covariance.bottomRightCorner(p, p);
  const double gain =
      fit.estimate.tail(p).dot(covariance.llt().solve(fit.estimate.tail(p)));
  const double weight =
      1 / (1 + std::exp((kEffectPenalty * real(p) - gain) / 2));
  const Scatter around(covariance);
  const Vector places = lattice_fractions(kDraws, kAtomAxis);
  Random random(static_cast<Seed>(j), 1);
  std::vector<Vector> rows;
  for (Index b = -1; b < kDraws; ++b) {
    const bool used = (b < 0 ? 0.5 : places[b]) < weight;
    Eigen::VectorXd own = used ? fit.estimate : fit.constant;
    if (used && b >= 0) own.tail(p) += around.draw(random);
    rows.emplace_back(own.data(), own.data() + own.size());
    rows.back().push_back(fit.bend);
  }
  return rows;
}

}  // namespace jointtail
