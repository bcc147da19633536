#include "average.h"

#include <algorithm>
#include <cmath>

#include "../margins/errors.h"
#include "../numerics/scatter.h"
#include "../numerics/summaries.h"
#include "../sample/rank.h"
#include "atom.h"
#include "constants.h"

namespace jointtail {
namespace {

// The factor by which clusters raise the variance of a sum over the upper half.
double inflation_of(const Vector& values, Index block) {
  const Index n = length(values);
  Vector depths(n);
  std::vector<int> order(n);
  rank_column(values.data(), n, depths.data(), order.data());
  return cluster_inflation(
      {n, n, 1, values.data(), depths.data(), order.data()}, 0, n / 2, block);
}

struct Candidate {
  EffectForm form;
  ScaleCurve scale;
  EffectFit fit;
};

// Whether the scale is the wilder of two curves beyond the record. A rising
// exponential outgrows a power, and a falling power has a pole at 0.
bool runs_away(const Candidate& candidate, const Vector& proportional) {
  const Index p = length(proportional);
  for (Index i = 0; i < p; ++i) {
    const double slope = candidate.fit.effects[p + i];
    if (proportional[i] > 0 &&
        (candidate.scale == ScaleCurve::kPower ? slope < 0 : slope > 0))
      return true;
  }
  return false;
}

}  // namespace

AveragedEffect average_effect(const Sample& sample, Index j,
                              const Eigen::MatrixXd& design,
                              const Eigen::MatrixXd& logged,
                              const Vector& proportional, double atom,
                              Index block, const Runtime& runtime) {
  const Index p = design.cols();
  std::vector<Candidate> candidates;
  const auto add = [&](EffectForm form, ScaleCurve scale, const Vector& fixed) {
    EffectFit fit = fit_effect(sample, j, design, logged, scale, atom, form,
                               fixed, runtime);
    if (std::isfinite(fit.misfit))
      candidates.push_back({form, scale, std::move(fit)});
  };
  const Vector none(p, 0.0);
  add(EffectForm::kAdditive, ScaleCurve::kExponential, none);
  add(EffectForm::kMultiplicative, ScaleCurve::kLinear, none);
  for (const EffectForm form :
       {EffectForm::kMultiplicative, EffectForm::kBoth}) {
    add(form, ScaleCurve::kExponential, none);
    if (logged.cols() > 0) add(form, ScaleCurve::kPower, none);
  }
  for (Index i = 0; i < p; ++i) {
    Vector fixed = none;
    fixed[i] = proportional[i];
    if (fixed[i] > 0)
      add(EffectForm::kMultiplicative, ScaleCurve::kPower, fixed);
  }
  if (candidates.empty()) return {};
  const auto closest =
      std::min_element(candidates.begin(), candidates.end(),
                       [](const Candidate& a, const Candidate& b) {
                         return a.fit.misfit < b.fit.misfit;
                       });
  const double inflation = inflation_of(closest->fit.residuals, block);
  const Index size = sample.count_above(atom, j);
  const double shortness =
      ramp(real(size), kRowsForCurvature, kShortRecord / 2.0);
  const double least = sample.top(size - 1, j);
  const double most = sample.top(0, j);
  const double spread = sample.top(size / 4, j) - sample.top(3 * size / 4, j);
  const bool far_from_zero = std::max(least, -most) > kFarFromZero * spread;
  Vector weights;
  std::vector<Scatter> scatters;
  for (const Candidate& candidate : candidates) {
    const EffectFit& fit = candidate.fit;
    const bool unusual =
        candidate.scale == ScaleCurve::kLinear ||
        runs_away(candidate, proportional) ||
        (candidate.form == EffectForm::kMultiplicative && far_from_zero);
    const double price =
        kEffectPenalty * real(fit.parameters) +
        (unusual ? kUnusualPenalty : 0) +
        (candidate.form == EffectForm::kBoth ? kShortScalePenalty * shortness
                                             : 0);
    weights.push_back(-(fit.misfit / inflation + price) / 2);
    scatters.emplace_back(inflation * fit.covariance);
  }
  const double total = log_sum_exp(weights);
  AveragedEffect result{{}, Vector(3, 0.0), {}};
  for (Index i = 0; i < length(weights); ++i) {
    weights[i] = std::exp(weights[i] - total);
    result.weights[static_cast<Index>(candidates[i].form)] += weights[i];
  }
  const std::vector<Index> slots = spread_over(weights, kDraws);
  const Vector places = lattice_fractions(kDraws, kFormAxis);
  Random random(static_cast<Seed>(j), 0);
  for (Index b = -1; b < kDraws; ++b) {
    const Index i = b < 0 ? ascending(weights).back()
                          : slots[static_cast<Index>(places[b] * kDraws)];
    Eigen::VectorXd effects = candidates[i].fit.effects;
    if (b >= 0) effects += scatters[i].draw(random);
    const ScaleCurve scale = candidates[i].scale;
    Vector row(2 + 2 * p + logged.cols(), 0.0);
    row.back() = static_cast<double>(scale == ScaleCurve::kLinear);
    row[0] = candidates[i].fit.origin;
    std::copy_n(effects.data(), p, &row[1]);
    std::copy_n(effects.data() + p, p,
                &row[1 + (scale == ScaleCurve::kPower ? 2 * p : p)]);
    result.coefficients.push_back(std::move(row));
  }
  if (atom > -kInf)
    result.above_atom = fit_above_atom(sample, j, design, atom, block);
  return result;
}

}  // namespace jointtail
