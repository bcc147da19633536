#include "effect_fit.h"

#include <algorithm>
#include <cmath>

#include "../sample/column.h"
#include "../sample/rank.h"
#include "constants.h"
#include "effect.h"

namespace jointtail {
namespace {

constexpr auto kLevels = static_cast<Index>(kEffectShares.size());

// A long record is thinned to at most some 20,000 rows for its distributions.
Index stride_of(const Eigen::VectorXd& rows) { return 1 + rows.size() / 20000; }

class Distribution {
 public:
  Distribution(const Eigen::VectorXd& values,
               const std::vector<int>& censored) {
    for (Index i = 0; i < values.size(); i += stride_of(values)) {
      values_.push_back(values[i]);
      censored_.push_back(censored[i]);
    }
    depths_.resize(values_.size());
    order_.resize(values_.size());
    rank_column(values_.data(), length(values_), depths_.data(), order_.data());
  }
  Column column() const {
    return {{length(values_), length(values_), 1, values_.data(),
             depths_.data(), order_.data(), censored_.data()},
            0};
  }

 private:
  Vector values_;
  std::vector<int> censored_;
  Vector depths_;
  std::vector<int> order_;
};

// The part of `y` that is linear in some centred `terms`.
Eigen::VectorXd fitted_by(const Eigen::MatrixXd& terms,
                          const Eigen::VectorXd& y) {
  const Eigen::VectorXd slopes =
      terms.transpose().lazyProduct(terms).eval().llt().solve(
          terms.transpose() * y);
  return terms * slopes;
}

// The centred terms, and what is added to them by their logarithms and by the
// square of their effect on the `depths`. Every form is judged on these same
// instruments, which can tell a line from a power and from an exponential.
Eigen::MatrixXd instruments_of(const Eigen::MatrixXd& design,
                               const Eigen::MatrixXd& logged,
                               const Eigen::VectorXd& depths) {
  Eigen::MatrixXd all = design.rowwise() - design.colwise().mean();
  const auto add = [&](const Eigen::VectorXd& curve) {
    const Eigen::VectorXd term = curve.array() - curve.mean();
    const Eigen::VectorXd rest = term - fitted_by(all, term);
    if (!(rest.norm() > 0.01 * term.norm())) return;
    all.conservativeResize(Eigen::NoChange, all.cols() + 1);
    all.col(all.cols() - 1) =
        rest * (std::sqrt(real(rest.size())) / rest.norm());
  };
  const Eigen::VectorXd effect = fitted_by(all, depths);
  for (Index i = 0; i < logged.cols(); ++i) add(logged.col(i));
  if (all.cols() == design.cols() && depths.size() >= kRowsForCurvature)
    add(effect.cwiseAbs2());
  return all;
}

// The rows that one column has above its atom, with their covariates centred
// afresh.
struct Rows {
  Rows(const Sample& sample, Index j, const Eigen::MatrixXd& all,
       const Eigen::MatrixXd& all_logged, const EffectModel& model, double atom)
      : linear(model.scale == ScaleCurve::kLinear) {
    const Index count = sample.count_above(atom, j);
    values.resize(count);
    design.resize(count, all.cols());
    Eigen::MatrixXd logged(count, all_logged.cols());
    Eigen::VectorXd depths(count);
    for (Index row = 0, i = 0; row < sample.rows; ++row) {
      if (sample.value(row, j) <= atom) continue;
      depths[i] = sample.depth(row, j);
      values[i] = sample.value(row, j) - model.origin;
      logged.row(i) = all_logged.row(row);
      design.row(i++) = all.row(row);
      censored.push_back(static_cast<int>(sample.is_censored(row, j)));
    }
    scaling = model.scale == ScaleCurve::kPower ? logged : design;
    centred = instruments_of(design, logged, depths);
    spread = centred.transpose().lazyProduct(centred);
  }
  Eigen::VectorXd stretches(const Eigen::VectorXd& terms) const {
    if (linear) return terms.unaryExpr(&linear_scale);
    return terms.array().exp();
  }
  bool linear;
  Eigen::VectorXd values;  // less the origin
  std::vector<int> censored;
  Eigen::MatrixXd design;
  Eigen::MatrixXd scaling;  // the design of the scale
  Eigen::MatrixXd centred;
  Eigen::MatrixXd spread;
};

// The covariates summed over the rows beyond each quantile, with their
// covariance and their slopes in the effects.
struct Moments {
  Moments(const Rows& rows, const EffectFit& fit) {
    const Index p = rows.design.cols();
    const Index q = rows.centred.cols();
    constexpr double kNudge = 1e-6;
    const Eigen::VectorXd terms = rows.scaling * fit.effects.tail(p);
    const Eigen::VectorXd shrink = rows.stretches(terms).cwiseInverse();
    // The slope of the log of each row's scale in its terms.
    const Eigen::VectorXd growth =
        (rows.stretches(terms.array() + kNudge).array() * shrink.array() - 1) /
        kNudge;
    const Eigen::MatrixXd scaled_spread = rows.centred.transpose().lazyProduct(
        growth.asDiagonal() * rows.scaling);
    z = (rows.values - rows.design * fit.effects.head(p)).cwiseProduct(shrink);
    const Distribution residuals(z, rows.censored);
    const Column column = residuals.column();
    const auto quantile = [&](double share) {
      return column.top(column.position_of(share));
    };
    const double range = quantile(0.02) - quantile(0.95);
    const Eigen::MatrixXd tilted =
        rows.centred.transpose().lazyProduct(shrink.asDiagonal() * rows.design);
    sums.resize(kLevels * q);
    slopes.resize(kLevels * q, 2 * p);
    covariance.resize(kLevels * q, kLevels * q);
    const auto& shares =
        z.size() < kShortRecord ? kShortEffectShares : kEffectShares;
    for (Index l = 0; l < kLevels; ++l) {
      const double share = shares[l];
      const double level = quantile(share);
      Eigen::VectorXd beyond = (z.array() > level).cast<double>();
      for (Index i = 0; i < z.size(); ++i) {
        if (rows.censored[i] == 0 || z[i] > level) continue;
        beyond[i] =
            std::min(share / column.share(column.count_above(z[i])), 1.0);
      }
      sums.segment(l * q, q) = rows.centred.transpose() * beyond;
      // The density, over a window that is wide enough for rounded values.
      const double window = 0.3 * std::min(share, 2.5 * (1 - share));
      const double width = quantile(share - window) - quantile(share + window);
      const double density = 2 * window / std::max({width, range / 50, 1e-300});
      slopes.block(l * q, 0, q, p) = density * tilted;
      slopes.block(l * q, p, q, p) = density * level * scaled_spread;
      for (Index m = 0; m < kLevels; ++m) {
        const double other = shares[m];
        covariance.block(l * q, m * q, q, q) =
            (std::min(share, other) - share * other) * rows.spread;
      }
    }
  }
  Eigen::VectorXd z;  // the residuals
  Eigen::VectorXd sums;
  Eigen::MatrixXd slopes;
  Eigen::MatrixXd covariance;
};

// Depths count the exact values. A count that censored ones add to is worth no
// more than those.
double tail_misfit(const Rows& rows, const Eigen::VectorXd& effects) {
  const Index p = rows.design.cols();
  const Eigen::VectorXd shifts = rows.design * effects.head(p);
  const Eigen::VectorXd stretches =
      rows.stretches(rows.scaling * effects.tail(p));
  const Distribution own((rows.values - shifts).cwiseQuotient(stretches),
                         rows.censored);
  const Distribution all(rows.values, rows.censored);
  const Column residuals = own.column();
  const Column values = all.column();
  Vector exact;
  for (Index i = 0; i < values.size() / kCheckedRarity; ++i) {
    if (!values.censored_at(i)) exact.push_back(values.top(i));
  }
  double worst = 0;
  for (const Index depth : kCheckedDepths) {
    if (depth >= length(exact)) break;
    const double level = exact[depth];
    double expected = 0;
    for (Index i = 0; i < shifts.size(); i += stride_of(shifts)) {
      expected += residuals.share(
          residuals.count_above((level - shifts[i]) / stretches[i]));
    }
    const double seen =
        real(values.size()) * values.share(values.count_above(level));
    const double deviance =
        2 *
        (expected - seen + (seen > 0 ? seen * std::log(seen / expected) : 0));
    const double worth = std::min(real(depth + 1) / (seen + 1), 1.0);
    if (deviance < kInf) worst = std::max(worst, worth * deviance);
  }
  return worst;
}

}  // namespace

// Gauss-Newton steps on the method of moments. Counts move in jumps, so the
// later steps are shortened until they settle.
EffectFit fit_effect(const Sample& sample, Index j,
                     const Eigen::MatrixXd& design,
                     const Eigen::MatrixXd& logged, double atom,
                     const EffectModel& model, const Runtime& runtime) {
  constexpr int kSteps = 60;
  const Rows rows(sample, j, design, logged, model, atom);
  const Index p = design.cols();
  std::vector<Index> free;
  for (Index i = 0; i < 2 * p; ++i) {
    if (i < p ? model.form != EffectForm::kMultiplicative
              : model.form != EffectForm::kAdditive && model.fixed[i - p] == 0)
      free.push_back(i);
  }
  const Index count = length(free);
  Eigen::MatrixXd chosen = Eigen::MatrixXd::Zero(2 * p, count);
  for (Index i = 0; i < count; ++i) chosen(free[i], i) = 1;
  EffectFit fit{Eigen::VectorXd::Zero(2 * p),
                Eigen::MatrixXd::Zero(2 * p, 2 * p),
                kInf,
                kLevels * rows.centred.cols(),
                count,
                {}};
  fit.effects.tail(p) = Eigen::VectorXd::Map(model.fixed.data(), p);
  for (int step = 0; step < kSteps; ++step) {
    runtime.poll(real(step) / kSteps);
    const Moments moments(rows, fit);
    fit.residuals.assign(moments.z.data(), moments.z.data() + moments.z.size());
    const Eigen::LLT<Eigen::MatrixXd> weights(moments.covariance);
    if (count == 0) {
      fit.misfit = moments.sums.dot(weights.solve(moments.sums));
      break;
    }
    const Eigen::MatrixXd slopes = moments.slopes.lazyProduct(chosen);
    const Eigen::MatrixXd weighted = weights.solve(slopes);
    const Eigen::MatrixXd inverse =
        slopes.transpose().lazyProduct(weighted).eval().llt().solve(
            Eigen::MatrixXd::Identity(count, count));
    const Eigen::VectorXd pull = weighted.transpose() * moments.sums;
    const Eigen::VectorXd step_taken = inverse * pull;
    const Eigen::VectorXd move = chosen * step_taken;
    if (!move.allFinite()) break;
    const double gain = step_taken.dot(pull);
    fit.covariance =
        chosen.lazyProduct(inverse).eval().lazyProduct(chosen.transpose());
    fit.misfit = moments.sums.dot(weights.solve(moments.sums));
    if (gain < 0.02) break;
    const double rescaling =
        (rows.scaling * move.tail(p)).cwiseAbs().maxCoeff();
    fit.effects += move * std::min(1.0, 1 / rescaling) /
                   (1 + std::max(step - 10, 0) / 5.0);
  }
  if (std::isfinite(fit.misfit))
    fit.tail_misfit = tail_misfit(rows, fit.effects);
  runtime.poll(1);
  return fit;
}

}  // namespace jointtail
