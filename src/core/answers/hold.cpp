#include "hold.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

// Factors e beyond a probability of one half.
double rarity_of(double p) {
  return std::max(-std::log(2 * std::max(p, 1e-300)), 0.0);
}

double error_covariance(double x, double y) {
  return kErrorOffset + kErrorGrowth * (x * y + std::min(x, y));
}

double fourth_root(double x) { return std::sqrt(std::sqrt(x)); }

// A mean of fourth roots is close to a geometric one, but a zero on one side
// does not wipe out the other.
double blend(double a, double b, double weight_of_b) {
  if (weight_of_b == 0) return a;
  return square(square((1 - weight_of_b) * fourth_root(a) +
                       weight_of_b * fourth_root(b)));
}

// `p`, moved to within `slack` of a count of `trials`.
double near_count(double p, Scores::Count count, double trials, Slack slack) {
  const double low = std::max(std::sqrt(count.least) - slack.errors / 2, 0.0);
  const double high = std::sqrt(count.most + slack.rows) + slack.errors / 2;
  return std::clamp(p, square(low) / trials, square(high) / trials);
}

// Moved rows do not show the doubt about the effects that moved them. So a held
// `draw` strays from its `centre` at least as far as the model's does from its
// own.
double with_doubt_of_effects(double draw, double centre, double model_draw,
                             double model_centre) {
  const double stray = (model_draw - model_centre) *
                       (centre < model_centre ? centre / model_centre : 1);
  return stray > 0 ? std::clamp(centre + stray, draw, 1.0)
                   : std::min(draw, std::max(centre + stray, 0.0));
}

}  // namespace

Hold::Hold(const Scores& scores, const std::vector<Rung>& ladder,
           Witness witness)
    : scores_(scores), witness_(scores.size() > 0 ? witness : Witness::kNone) {
  const Index rungs = length(ladder);
  if (witness_ == Witness::kNone || rungs == 0) return;
  const double n = real(scores.size());
  Eigen::VectorXd errors(rungs);
  Vector counts;
  for (const Rung& rung : ladder) {
    // Censored rows contradict the model only as far as they surely do.
    const Scores::Count count = scores.count(rung.level);
    const double expected = std::max(n * rung.modelled, 1e-3);
    const double observed =
        std::max(std::clamp(expected, count.least, count.most), 0.5);
    errors[length(counts)] = std::log(observed / expected);
    counts.push_back((observed + expected) / 2);
    rarities_.push_back(rarity_of(expected / n));
  }
  Eigen::MatrixXd noise(rungs, rungs);
  Eigen::MatrixXd shape(rungs, rungs);
  for (Index i = 0; i < rungs; ++i) {
    for (Index j = 0; j < rungs; ++j) {
      noise(i, j) = kSeenVariance * scores.inflation() *
                    (1 / std::max(counts[i], counts[j]) - 0.5 / n);
      shape(i, j) = error_covariance(rarities_[i], rarities_[j]);
    }
    noise(i, i) += square(kRungError);
  }
  Vector log_weights;
  for (Index c = 0; c < length(kErrorSizes); ++c) {
    const double variance = square(kErrorSizes[c]);
    const Eigen::LLT<Eigen::MatrixXd> root(variance * shape + noise);
    const Eigen::VectorXd pull = root.solve(errors);
    log_weights.push_back(std::log(kErrorPriors[c]) - errors.dot(pull) / 2 -
                          root.matrixLLT().diagonal().array().log().sum());
    candidates_.push_back({variance, 0,
                           root.solve(Eigen::MatrixXd::Identity(rungs, rungs)),
                           pull});
  }
  const double total = log_sum_exp(log_weights);
  for (Index c = 0; c < length(candidates_); ++c)
    candidates_[c].weight = std::exp(log_weights[c] - total);
  const double right = candidates_.front().weight;
  const double useless = candidates_.back().weight;
  doubt_ = ramp(right, kCorrected.from, kCorrected.to);
  misfit_weight_ = kMisfitWeight * ramp(right, kMisfit.from, kMisfit.to);
  useless_ = ramp(useless, kUseless.from, kUseless.to);
}

Hold::Error Hold::error_at(double modelled) const {
  if (doubt_ == 0) return {0, 0};
  const double last = *std::max_element(rarities_.begin(), rarities_.end());
  const double beyond = std::max(rarity_of(modelled) - last, 0.0);
  const double x =
      std::min(rarity_of(modelled), last) + beyond / (1 + beyond / kErrorReach);
  Eigen::VectorXd shape(length(rarities_));
  for (Index i = 0; i < shape.size(); ++i)
    shape[i] = error_covariance(x, rarities_[i]);
  double mean = 0;
  double squares = 0;
  for (const Candidate& candidate : candidates_) {
    const Eigen::VectorXd link = candidate.variance * shape;
    const double own = link.dot(candidate.pull);
    mean += candidate.weight * own;
    squares += candidate.weight *
               (own * own + candidate.variance * error_covariance(x, x) -
                link.dot(candidate.inverse * link));
  }
  return {doubt_ * mean,
          doubt_ * std::sqrt(std::max(squares - mean * mean, 0.0))};
}

double Hold::count_weight(double level) const {
  if (witness_ == Witness::kNone) return 0;
  const Scores::Count count = scores_.count(level);
  const double rows = count.least / scores_.inflation();
  // Below a tenth of plenty a count has no weight, and needs no tail fitted.
  const double odds = square(std::max(rows / kPlentyOfRows - 0.1, 0.0) / 0.9);
  return odds > 0 ? odds / (1 + odds) * count.least / count.most : 0;
}

double Hold::own_weight(double level, double modelled) const {
  const double rows = real(scores_.size()) / scores_.inflation();
  const auto by_rows = [&](double p, Stretch stretch) {
    return ramp(std::log(rows * p), std::log(stretch.from),
                std::log(stretch.to));
  };
  const double near =
      kNearWeight * scores_.completeness() * by_rows(modelled, kNearRows);
  if (rarities_.empty() || near + misfit_weight_ + useless_ == 0 ||
      scores_.own_tail() == nullptr)
    return 0;
  const double own = scores_.own_tail()->central_survival(level);
  const double reached =
      by_rows(std::max(modelled, own), kReachedRows) *
      ramp(std::log(modelled / own), std::log(kOutOfReach.from),
           std::log(kOutOfReach.to));
  return 1 - (1 - near) * (1 - misfit_weight_ * reached) * (1 - useless_);
}

double Hold::record_weight(double level, double modelled) const {
  return 1 - (1 - own_weight(level, modelled)) * (1 - count_weight(level));
}

// The scores' own tail, or if they have none the count.
Values Hold::from_record(double level, Index draws) const {
  const Margin* tail = scores_.own_tail();
  Values values{
      tail != nullptr ? tail->central_survival(level) : scores_.share(level),
      {}};
  // A fitted tail may stray from the count, which has the last word.
  const double fitted = values.centre;
  values.centre = blend(fitted, scores_.share(level), count_weight(level));
  if (draws == 0) return values;
  values.draws = lattice_normals(kDraws, kBodyAxis);
  for (Index b = 0; b < kDraws; ++b) {
    values.draws[b] =
        tail != nullptr
            ? move_odds(tail->survival(b, level), 1,
                        fitted > 0 ? std::log(values.centre / fitted) : 0)
            : perturb_share(values.centre,
                            real(scores_.size()) / scores_.inflation(),
                            values.draws[b]);
  }
  return values;
}

Values Hold::operator()(double level, const Values& model) const {
  if (witness_ == Witness::kNone) return model;
  const Index draws = length(model.draws);
  const Error error = error_at(model.centre);
  const double weight = record_weight(level, model.centre);
  const Values record = weight > 0 ? from_record(level, draws) : Values{0, {}};
  Scores::Count count = scores_.count(level);
  const double inflation = scores_.inflation_at(count.least);
  count = {count.least / inflation, count.most / inflation};
  const double trials = real(scores_.size()) / inflation;

  const double corrected = move_odds(model.centre, 1, error.mean);
  Values held{near_count(blend(corrected, record.centre, weight), count, trials,
                         kEstimateSlack),
              model.draws};
  if (draws == 0) return held;
  const Vector noise = lattice_normals(draws, kErrorAxis);
  const double edge =
      std::max(kOwnRarityRows / real(scores_.size()), model.centre);
  const double sd_at_edge = std::min(error_at(edge).sd, error.sd);
  for (Index b = 0; b < draws && doubt_ > 0; ++b) {
    const double beyond = rarity_of(model.draws[b]) - rarity_of(edge);
    const double part =
        beyond > 0
            ? std::min(beyond / (rarity_of(model.centre) - rarity_of(edge)),
                       1.0)
            : 0;
    const double sd = sd_at_edge + part * (error.sd - sd_at_edge);
    held.draws[b] = move_odds(held.draws[b], 1, error.mean + sd * noise[b]);
  }
  // The model and the record err together, having seen the same rows.
  const Vector own =
      weight > 0 ? in_order_of(record.draws, held.draws) : Vector(draws, 0.0);
  for (Index b = 0; b < draws; ++b) {
    const double draw = near_count(blend(held.draws[b], own[b], weight), count,
                                   trials, kDrawSlack);
    held.draws[b] = witness_ == Witness::kObserved
                        ? draw
                        : with_doubt_of_effects(draw, held.centre,
                                                model.draws[b], model.centre);
  }
  return held;
}

}  // namespace jointtail
