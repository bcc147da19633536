#include "given.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

using Kind = Measure::Kind;

// The condition counts as much as all the responses together.
Importance importance_of(double cap, const Measure* measure) {
  return [cap, measure](const Scenarios& set) {
    Vector inside = toward_level(set, kEventLevel, cap);
    if (measure == nullptr) return inside;
    Scenarios met{{0}, set.size(), set.weights, {}, {}, {}, {}};
    for (Index i = 0; i < set.size(); ++i) met.weights[i] *= inside[i];
    const double mass = sum(met.weights);
    const double p = measure->p.empty() ? 0.5
                                        : *std::min_element(measure->p.begin(),
                                                            measure->p.end());
    Vector total = inside;
    for (Index r = 1; r < length(set.results) && mass > 0; ++r) {
      const double level = pooled_levels(met, set.results[r], {p * mass})[0];
      Vector part(set.size());
      double own = 1e-300;
      for (Index i = 0; i < set.size(); ++i) {
        const double excess = set.results[r][i] - level;
        part[i] = measure->kind == Kind::kLevel
                      ? static_cast<double>(excess >= 0)
                  : measure->kind == Kind::kMean ? std::abs(excess)
                                                 : std::max(excess, 0.0);
        own += met.weights[i] * part[i];
      }
      for (Index i = 0; i < set.size(); ++i)
        total[i] +=
            inside[i] * part[i] * mass / own / real(length(set.results) - 1);
    }
    return total;
  };
}

// For each p, each draw's figure; a draw that never meets the condition has
// none.
std::vector<Vector> by_draw(const Scenarios& set, Index result,
                            const Measure& measure) {
  std::vector<Vector> table(std::max<Index>(length(measure.p), 1));
  for (Index first = 0; first < set.size(); first += set.each) {
    const Vector own = weighted_figures(&set.results[result][first],
                                        &set.weights[first], set.each, measure);
    for (Index i = 0; i < length(own); ++i) {
      if (!std::isnan(own[i])) table[i].push_back(own[i]);
    }
  }
  return table;
}

double middle_of(const Vector& values, Kind kind) {
  if (values.empty()) return kNaN;
  return kind == Kind::kMean ? sum(values) / real(length(values))
                             : midmean(values);
}

}  // namespace

Given::Given(const Inquiry& inquiry, double cap, const Measure* measure,
             Caveats& caveats)
    : inquiry_(inquiry),
      cap_(cap),
      scores_(inquiry.rows, inquiry.record.clock),
      sampler_(inquiry.posterior, inquiry.formulas, inquiry.runtime),
      sampled_(inquiry.sample(sampler_, importance_of(cap, measure), caveats)),
      curve_(inquiry.source(sampled_, scores_), kEventLevel,
             Curve::Reach::kUpward),
      rows_(inquiry, scores_, kEventLevel, cap) {
  weigh(sampled_.central, true);
  weigh(sampled_.drawn, true);
  modelled_ = sum(sampled_.central.weights) > 0;
  if (inquiry.record.witness == Witness::kNone || rows_.size() == 0) return;
  if (!modelled_) {
    row_weight_ = static_cast<double>(rows_.inside());
    return;
  }
  const Scores::Count count = scores_.count(rows_.scores().back());
  double shape = 0;
  if (length(inquiry.formulas.columns) > 1) {
    Sampler milder(inquiry.posterior, inquiry.formulas, inquiry.runtime);
    milder.steer([&](const Scenarios& set) {
      return toward_level(set, std::nextafter(rows_.scores().back(), -kInf));
    });
    const double chance = rows_.chance_of_shape(
        milder.draw(inquiry.posterior.central_draws(), 2 * kSteeringScenarios,
                    Margins::kMiddle, Seed{}));
    shape = ramp(std::log(chance), std::log(kShapeDoubted),
                 std::log(kShapeRejected));
  }
  const double plenty = curve_.hold().count_weight(kEventLevel) -
                        (cap < kInf ? curve_.hold().count_weight(cap) : 0);
  // Censored rows have a shape that is not the true one.
  row_weight_ = (1 - (1 - shape) * (1 - plenty)) *
                ramp(real(rows_.censored()) / real(rows_.size()), 0.2, 0.02) *
                ramp(count.least / std::max(count.most, 1.0), 0.5, 0.9);
  if (sum(central_rows().weights) == 0) row_weight_ = 0;
  caveats.discount(row_weight_);
}

void Given::weigh(Scenarios& set, bool corrected) const {
  // No part of the condition gains more on the whole of it than this.
  constexpr double kLargestGain = 20;
  const double whole = curve_.correction(kEventLevel);
  for (Index i = 0; i < set.size(); ++i) {
    const double score = set.results[0][i];
    set.weights[i] *= static_cast<double>(meets(score));
    if (corrected && set.weights[i] > 0 && whole > 0)
      set.weights[i] *=
          std::min(curve_.correction(score) / whole, kLargestGain);
  }
}

// The score at a `place` from 0 to 1 among those that meet the condition.
double Given::target(Index draw, double place) const {
  const double most = curve_.survival(draw, kEventLevel);
  const double least = cap_ < kInf ? curve_.survival(draw, cap_) : 0;
  return std::clamp(curve_.level(draw, least + place * (most - least)),
                    kEventLevel + 1e-9, cap_);
}

// Each row keeps its rank, and stands for all the places of that rank.
Scenarios Given::central_rows() const {
  constexpr Index kPoints = 6000;
  const Index rows = rows_.size();
  const Index copies = (kPoints + rows - 1) / rows;
  std::vector<Index> chosen;
  Vector targets;
  for (Index i = 0; i < rows * copies; ++i) {
    chosen.push_back(i / copies);
    targets.push_back(
        rows_.stays(i / copies)
            ? rows_.scores()[i / copies]
            : target(kCentral, (real(i) + 0.5) / real(rows * copies)));
  }
  Scenarios set{{0}, rows * copies, Vector(rows * copies, 1.0), {}, {}, {}, {}};
  rows_.move(set, chosen, targets, {rows_.trend(Vector(rows, 1.0))});
  weigh(set, false);
  return set;
}

// A Bayesian bootstrap, in which the rows of a block share one weight. Of many
// rows some stand for the rest, with weights that vary less.
Scenarios Given::drawn_rows() const {
  constexpr Index kMostRows = 400;
  const Index rows = rows_.size();
  const Index each = std::min(rows, kMostRows);
  const Index block = inquiry_.record.clock.block;
  const double spread =
      rows > each
          ? std::min(std::sqrt(scores_.inflation() * real(each) / real(rows)),
                     1.0)
          : 1;
  Scenarios set{sampled_.drawn.draws, each, {}, {}, {}, {}, {}};
  std::vector<Index> chosen;
  Vector targets;
  std::vector<ExtremeRows::Trend> trends;
  for (Index b = 0; b < length(set.draws); ++b) {
    Vector weights(rows, 0.0);
    for (Index i = 0; i < each; ++i) {
      const Index own = (2 * i + 1) * rows / (2 * each);
      Random random(static_cast<Seed>(b), rows_.row(own) / block);
      weights[own] = 1 + spread * (random.exponential() - 1);
      chosen.push_back(own);
      targets.push_back(
          rows_.stays(own)
              ? rows_.scores()[own]
              : target(b, (real(i) + random.uniform()) / real(each)));
      set.weights.push_back(weights[own]);
    }
    trends.push_back(rows_.trend(weights));
  }
  rows_.move(set, chosen, targets, trends);
  weigh(set, false);
  return set;
}

std::vector<Figure> Given::figures(const Measure& measure,
                                   const std::vector<Vector>& observed,
                                   Caveats& caveats) const {
  const bool uses_rows = row_weight_ > 0;
  const Sampled rows{
      uses_rows ? central_rows() : Scenarios{},
      uses_rows && inquiry_.wants_draws() ? drawn_rows() : Scenarios{}};
  Vector inside = scores_.values();
  for (double& score : inside) score = static_cast<double>(meets(score));
  const auto mix = [&](double model, double own) {
    if (!uses_rows || row_weight_ == 1) return uses_rows ? own : model;
    return (1 - row_weight_) * model + row_weight_ * own;
  };
  std::vector<Figure> figures;
  for (Index r = 1; r <= length(observed); ++r) {
    const std::vector<Vector> model = by_draw(sampled_.central, r, measure);
    const std::vector<Vector> model_draws = by_draw(sampled_.drawn, r, measure);
    const std::vector<Vector> own = by_draw(rows.central, r, measure);
    const std::vector<Vector> own_draws = by_draw(rows.drawn, r, measure);
    const Vector seen = weighted_figures(observed[r - 1].data(), inside.data(),
                                         length(inside), measure);
    const Vector signs = measure.kind == Kind::kLevel
                             ? Vector{}
                             : infinite_means(inquiry_, sampled_.central, r);
    for (Index i = 0; i < length(model); ++i) {
      const double centre = middle_of(own[i], measure.kind);
      Values values{mix(middle_of(model[i], measure.kind), centre), {}};
      // Both sources' draws are taken from the least up, since they err
      // together. The rows' are centred on the figure from all of them.
      Vector a = model_draws[i];
      Vector b = own_draws[i];
      const double shift =
          rows.drawn.each < rows_.size() ? centre - quantile(b, 0.5) : 0;
      for (Index draw = 0; draw < curve_.draws(); ++draw) {
        const double place = (real(draw) + 0.5) / real(curve_.draws());
        values.draws.push_back(
            mix(quantile(a, place), quantile(b, place) + shift));
      }
      Vector ordered = signs;
      std::sort(ordered.begin(), ordered.end());
      open_ends(values, ordered, measure, caveats);
      const bool enough = measure.p.empty() || measure.p[i] * sum(inside) >= 1;
      figures.push_back({summarise(std::move(values), inquiry_.confidence),
                         inquiry_.observed(enough ? seen[i] : kNaN)});
    }
  }
  return figures;
}

}  // namespace jointtail
