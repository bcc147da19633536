#include "average.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../margins/errors.h"
#include "../numerics/scatter.h"
#include "../numerics/summaries.h"
#include "../sample/column.h"
#include "../sample/rank.h"
#include "atom.h"
#include "constants.h"

namespace jointtail {
namespace {

// The factor by which clusters raise the variance of a sum over the top
// `depth`.
double inflation_of(const Vector& values, Index depth, Index block) {
  const Index n = length(values);
  Vector depths(n);
  std::vector<int> order(n);
  rank_column(values.data(), n, depths.data(), order.data());
  return cluster_inflation(
      {n, n, 1, values.data(), depths.data(), order.data()}, 0, depth, block);
}

struct Candidate {
  EffectModel model;
  EffectFit fit;
  bool about_end;  // whether the data chose its origin
};

const Candidate& closest_of(const std::vector<Candidate>& candidates) {
  return *std::min_element(candidates.begin(), candidates.end(),
                           [](const Candidate& a, const Candidate& b) {
                             return a.fit.misfit < b.fit.misfit;
                           });
}

// The forms that are always tried. A scale alone leaves 0 in place.
std::vector<EffectModel> usual_models(double median, bool powers,
                                      const Vector& proportional) {
  const Vector none(proportional.size(), 0.0);
  std::vector<EffectModel> models{
      {EffectForm::kAdditive, ScaleCurve::kExponential, median, none},
      {EffectForm::kMultiplicative, ScaleCurve::kLinear, 0, none}};
  for (const EffectForm form :
       {EffectForm::kMultiplicative, EffectForm::kBoth}) {
    const double origin = form == EffectForm::kBoth ? median : 0;
    models.push_back({form, ScaleCurve::kExponential, origin, none});
    if (powers) models.push_back({form, ScaleCurve::kPower, origin, none});
  }
  for (Index i = 0; i < length(none); ++i) {
    if (proportional[i] <= 0) continue;
    models.push_back(
        {EffectForm::kMultiplicative, ScaleCurve::kPower, 0, none});
    models.back().fixed[i] = proportional[i];
  }
  return models;
}

// The two ends of the top `size` values of a column. One that is censored is
// none.
Vector ends_of(const Sample& sample, Index j, Index size) {
  const Index eighth = std::min<Index>(7, size - 1);
  const auto beyond = [&](Index last, Index inner) {
    return sample.top(last, j) +
           kEndRoom * (sample.top(last, j) - sample.top(inner, j));
  };
  Vector ends{beyond(size - 1, size - 1 - eighth)};
  if (!Column(sample, j).censored_at(0)) ends.push_back(beyond(0, eighth));
  return ends;
}

// Whether the scale is the wilder of two curves beyond the record. A rising
// exponential outgrows a power, and a falling power has a pole at 0.
bool runs_away(const Candidate& candidate, const Vector& proportional) {
  const Index p = length(proportional);
  for (Index i = 0; i < p; ++i) {
    const double slope = candidate.fit.effects[p + i];
    if (proportional[i] > 0 &&
        (candidate.model.scale == ScaleCurve::kPower ? slope < 0 : slope > 0))
      return true;
  }
  return false;
}

// The information criterion for the forms of an effect on the top `size` values
// of a column. Clusters are measured in the residuals of the `closest` of the
// usual forms.
class Criterion {
 public:
  Criterion(const Sample& sample, Index j, Index size, const EffectFit& closest,
            Vector proportional, Index block)
      : proportional_(std::move(proportional)),
        inflation_(inflation_of(closest.residuals, size / 2, block)),
        tail_inflation_(inflation_of(closest.residuals,
                                     std::min(size / 2, kCheckedDepths.back()),
                                     block)),
        freedom_(std::max(real(closest.moments - closest.parameters), 1.0)),
        shortness_(ramp(real(size), kRowsForCurvature, kShortRecord / 2.0)),
        far_from_zero_(std::max(sample.top(size - 1, j), -sample.top(0, j)) >
                       kFarFromZero * (sample.top(size / 4, j) -
                                       sample.top(3 * size / 4, j))) {}

  double inflation() const { return inflation_; }

  bool rejects(const EffectFit& fit) const {
    return fit.misfit / inflation_ >
               freedom_ + kRejectedErrors * std::sqrt(2 * freedom_) ||
           fit.tail_misfit / tail_inflation_ > kChanceDeviance;
  }

  // Where no form is right, the body's misfit would drown the tail's. So the
  // tail's is multiplied by the dispersion, as in quasi-likelihood.
  Vector weights(const std::vector<Candidate>& candidates) const {
    const double dispersion = std::max(
        closest_of(candidates).fit.misfit / inflation_ / freedom_, 1.0);
    Vector result;
    for (const Candidate& candidate : candidates) {
      const EffectFit& fit = candidate.fit;
      const double tail =
          std::max(fit.tail_misfit / tail_inflation_ - kChanceDeviance, 0.0);
      const double price = penalty(candidate) + kTailWeight * dispersion * tail;
      result.push_back(-(fit.misfit / inflation_ + price) / 2);
    }
    const double total = log_sum_exp(result);
    for (double& weight : result) weight = std::exp(weight - total);
    return result;
  }

 private:
  double penalty(const Candidate& candidate) const {
    const double usual = kEffectPenalty * real(candidate.fit.parameters);
    const bool linear = candidate.model.scale == ScaleCurve::kLinear;
    if (candidate.about_end)
      return usual + kEndPenalty + (linear ? kUnusualPenalty : 0);
    const EffectForm form = candidate.model.form;
    const bool unusual =
        linear || runs_away(candidate, proportional_) ||
        (form == EffectForm::kMultiplicative && far_from_zero_);
    return usual + (unusual ? kUnusualPenalty : 0) +
           (form == EffectForm::kBoth ? kShortScalePenalty * shortness_ : 0);
  }

  Vector proportional_;
  double inflation_;
  double tail_inflation_;
  double freedom_;
  double shortness_;
  bool far_from_zero_;
};

}  // namespace

AveragedEffect average_effect(const Sample& sample, Index j,
                              const Eigen::MatrixXd& design,
                              const Eigen::MatrixXd& logged,
                              const Vector& proportional, double atom,
                              Index block, const Runtime& runtime) {
  const Index p = design.cols();
  const Index size = sample.count_above(atom, j);
  std::vector<Candidate> candidates;
  const auto add = [&](const EffectModel& model, bool about_end) {
    EffectFit fit = fit_effect(sample, j, design, logged, atom, model, runtime);
    if (std::isfinite(fit.misfit))
      candidates.push_back({model, std::move(fit), about_end});
  };
  for (const EffectModel& model :
       usual_models(sample.top(size / 2, j), logged.cols() > 0, proportional))
    add(model, false);
  if (candidates.empty()) return {};
  const Criterion criterion(sample, j, size, closest_of(candidates).fit,
                            proportional, block);
  const EffectForm best =
      candidates[ascending(criterion.weights(candidates)).back()].model.form;
  if (best == EffectForm::kBoth ||
      criterion.rejects(closest_of(candidates).fit)) {
    for (const double end : ends_of(sample, j, size)) {
      for (const ScaleCurve curve :
           {ScaleCurve::kExponential, ScaleCurve::kLinear})
        add({EffectForm::kMultiplicative, curve, end, Vector(p, 0.0)}, true);
    }
  }
  const Vector weights = criterion.weights(candidates);
  AveragedEffect result{{}, Vector(3, 0.0), {}};
  std::vector<Scatter> scatters;
  for (Index i = 0; i < length(weights); ++i) {
    result.weights[static_cast<Index>(candidates[i].model.form)] += weights[i];
    scatters.emplace_back(criterion.inflation() * candidates[i].fit.covariance);
  }
  const std::vector<Index> slots = spread_over(weights, kDraws);
  const Vector places = lattice_fractions(kDraws, kFormAxis);
  Random random(static_cast<Seed>(j), 0);
  for (Index b = -1; b < kDraws; ++b) {
    const Index i = b < 0 ? ascending(weights).back()
                          : slots[static_cast<Index>(places[b] * kDraws)];
    Eigen::VectorXd effects = candidates[i].fit.effects;
    if (b >= 0) effects += scatters[i].draw(random);
    const ScaleCurve scale = candidates[i].model.scale;
    Vector row(2 + 2 * p + logged.cols(), 0.0);
    row.back() = static_cast<double>(scale == ScaleCurve::kLinear);
    row[0] = candidates[i].model.origin;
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
