#include "formulas.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

using Kind = Measure::Kind;

// Each p counts equally, and for a mean the excess as much as the event.
Importance importance_of(const Measure& measure, double middle) {
  return [&measure, middle](const Scenarios& set) {
    Vector total(set.size(), 0.0);
    const auto add = [&](double sign, double level, double cap) {
      Vector beyond(set.size());
      Vector excess(set.size());
      for (Index i = 0; i < set.size(); ++i) {
        const double value = sign * set.results[0][i];
        beyond[i] = static_cast<double>(value >= level);
        excess[i] = std::max(std::min(value, cap) - level, 0.0);
      }
      if (measure.kind != Kind::kMean) add_evenly(set, beyond, total);
      if (measure.kind != Kind::kLevel) add_evenly(set, excess, total);
    };
    if (measure.kind == Kind::kMean) {
      add(1, middle, measure.cap);
      add(-1, -middle, -measure.floor);
      if (sum(total) == 0) total = toward_level(set, middle);
      return total;
    }
    Vector lows = set.results[0];
    for (double& value : lows) value = -value;
    const auto [least, most] =
        std::minmax_element(measure.p.begin(), measure.p.end());
    const Vector aims{*least, std::sqrt(*least * *most), *most};
    for (const double level : pooled_levels(set, set.results[0], aims))
      add(1, level, measure.cap);
    if (*most > 0.5 && measure.kind == Kind::kLevel)
      add(-1, pooled_levels(set, lows, {1 - *most})[0], kInf);
    return total;
  };
}

Vector bottom_shares(const Inquiry& inquiry, const Scenarios& set,
                     const Vector& importance) {
  Vector shares;
  for (const Index j : inquiry.formulas.columns) {
    const Column column(inquiry.record.sample, j);
    const double edge =
        column.top(column.size() - 1 - std::min<Index>(column.size() / 50, 20));
    const double* values = &set.values[length(shares) * set.size()];
    double low = 0;
    double total = 0;
    for (Index i = 0; i < set.size(); ++i) {
      total += set.weights[i] * importance[i];
      if (values[i] < edge) low += set.weights[i] * importance[i];
    }
    shares.push_back(low / total);
  }
  return shares;
}

RowScores negated(const RowScores& rows) {
  RowScores result{rows.most.empty() ? rows.least : rows.most,
                   rows.most.empty() ? Vector{} : rows.least};
  for (Vector* part : {&result.least, &result.most}) {
    for (double& score : *part) score = -score;
  }
  return result;
}

// No scenario and no row goes beyond this, so a mean need not either.
double furthest(const Sampled& sampled, const Scores& scores, double sign) {
  double most = scores.size() > 0 ? scores.column().top(0) : -kInf;
  for (const Scenarios* set : {&sampled.central, &sampled.drawn}) {
    for (Index i = 0; i < set->size(); ++i)
      most = std::max(most, sign * set->results[0][i]);
  }
  return most;
}

}  // namespace

Sampled Inquiry::sample(Sampler& sampler, const Importance& importance,
                        Caveats& caveats) const {
  sampler.steer(importance);
  Sampler::Estimated central = sampler.for_estimate(importance);
  caveats.error = central.error;
  caveats.from_bottom =
      bottom_shares(*this, central.set, importance(central.set));
  return {std::move(central.set),
          wants_draws() ? sampler.for_interval() : Scenarios{}};
}

Held event_probability(const Inquiry& inquiry, Caveats& caveats) {
  Sampler sampler(inquiry.posterior, inquiry.formulas, inquiry.runtime);
  const Scores scores(inquiry.rows, inquiry.record.clock);
  const Sampled sampled = inquiry.sample(
      sampler,
      [](const Scenarios& set) { return toward_level(set, kEventLevel); },
      caveats);
  const Curve curve(inquiry.source(sampled, scores), kEventLevel,
                    Curve::Reach::kOneLevel);
  caveats.discount(curve.record_weight(kEventLevel));
  return {curve.first(), inquiry.observed(scores.share(kEventLevel))};
}

std::vector<Figure> response_figures(const Inquiry& inquiry,
                                     const Measure& measure, Caveats& caveats) {
  const Scores scores(inquiry.rows, inquiry.record.clock);
  const auto confined = [&](double value) {
    return std::clamp(value, measure.floor, measure.cap);
  };
  const double middle = confined(scores.size() > 1 ? scores.level(0.5) : 0);
  Sampler sampler(inquiry.posterior, inquiry.formulas, inquiry.runtime);
  const Sampled sampled =
      inquiry.sample(sampler, importance_of(measure, middle), caveats);
  const Curve upper(inquiry.source(sampled, scores), -kInf,
                    Curve::Reach::kUpward);
  const bool both_sides =
      measure.kind == Kind::kMean
          ? middle > measure.floor
          : *std::max_element(measure.p.begin(), measure.p.end()) > 0.5;
  const Scores lows(both_sides ? negated(inquiry.rows) : RowScores{},
                    inquiry.record.clock);
  std::optional<Curve> lower;
  if (both_sides)
    lower.emplace(inquiry.source(sampled, lows, -1), -kInf,
                  Curve::Reach::kUpward);
  const double top = std::min(measure.cap, furthest(sampled, scores, 1));
  const double bottom = std::max(measure.floor, -furthest(sampled, lows, -1));
  const Vector noise = lattice_normals(upper.draws(), kDurationAxis);
  Vector signs = measure.kind == Kind::kLevel
                     ? Vector{}
                     : infinite_means(inquiry, sampled.central, 0);

  // A draw may also owe an infinite mean to the scores' own tail.
  for (Index b = 0; b < std::min(length(signs), upper.draws()); ++b) {
    if (upper.has_no_mean(b)) signs[b] = 1;
  }

  std::vector<Figure> figures;
  double lost = 1;
  for (Index i = 0; i < std::max<Index>(length(measure.p), 1); ++i) {
    const double p = measure.kind == Kind::kMean ? 1 : measure.p[i];
    const auto value = [&](Index draw) {
      if (measure.kind == Kind::kMean) {
        return middle + upper.integral(draw, middle, top) -
               (lower ? lower->integral(draw, -middle, -bottom) : 0);
      }
      const double own =
          draw == kCentral ? p : p * std::exp(measure.spread[i] * noise[draw]);
      const double level = confined(p > 0.5 ? -lower->level(draw, 1 - own)
                                            : upper.level(draw, own));
      return measure.kind == Kind::kLevel
                 ? level
                 : level + upper.integral(draw, level, top) / p;
    };
    Values values{value(kCentral), {}};
    for (Index b = 0; b < upper.draws(); ++b) values.draws.push_back(value(b));
    open_ends(values, signs, measure, caveats);
    lost = std::min(
        lost, upper.record_weight(p < 1 ? upper.level(kCentral, p) : middle));
    figures.push_back(
        {summarise(std::move(values), inquiry.confidence),
         inquiry.observed(
             measure.kind == Kind::kLevel
                 ? confined(scores.level(p))
                 : scores.mean_of_top(p, measure.floor, measure.cap))});
  }
  caveats.discount(lost);
  return figures;
}

// A mean is infinite if the response grows as fast as its probability falls,
// out along one column from a typical scenario, or along all of them together.
Vector infinite_means(const Inquiry& inquiry, const Scenarios& set,
                      Index result) {
  constexpr std::array<double, 2> kShares{1e-20, 1e-40};
  const std::vector<Index>& columns = inquiry.formulas.columns;
  const std::vector<Index> draws = interval_draws(inquiry.posterior);
  Index typical = 0;
  const auto fits = [&](Index i) {
    return result == 0 || set.results[0][i] > kEventLevel ? set.weights[i] : 0;
  };
  for (Index i = 0; i < set.size(); ++i)
    typical = fits(i) > fits(typical) ? i : typical;
  // The paths: up each column, down each one, and up all of them.
  const Index dim = length(columns);
  const Index count = 2 * length(draws);
  const Index context = inquiry.formulas.context_of_row[set.rows[typical]];
  Vector signs(draws.size(), 0.0);
  for (Index path = 0; path <= 2 * dim; ++path) {
    const bool down = path >= dim && path < 2 * dim;
    if (down && !inquiry.posterior.two_sided(columns[path - dim])) continue;
    Scenarios far{draws,
                  2,
                  Vector(count, 0.0),
                  {},
                  std::vector<int>(count, set.rows[typical]),
                  {},
                  {}};
    for (Index c = 0; c < dim; ++c) {
      for (Index i = 0; i < count; ++i) {
        const bool moved = path == 2 * dim || path % dim == c;
        far.values.push_back(
            moved ? inquiry.posterior.far_value(columns[c], draws[i / 2],
                                                context, kShares[i % 2], down)
                  : set.values[c * set.size() + typical]);
      }
    }
    inquiry.formulas.evaluate(far);
    for (Index b = 0; b < length(draws); ++b) {
      if (result > 0 && !(far.results[0][2 * b + 1] > kEventLevel)) continue;
      const double near = far.results[result][2 * b];
      const double value = far.results[result][2 * b + 1];
      double growth = std::abs(value) >= 1e149
                          ? kInf
                          : std::log(std::abs(value / near)) /
                                std::log(kShares[0] / kShares[1]);
      // Joint extremes are rarer than one column's, by the power 1 / eta.
      if (path == 2 * dim && growth >= 1)
        growth *= inquiry.posterior.dependence().eta(draws[b]);
      if (growth >= 1 && near != 0) signs[b] = value > 0 ? 1 : -1;
    }
  }
  return signs;
}

void open_ends(Values& values, const Vector& signs, const Measure& measure,
               Caveats& caveats) {
  const std::array<bool, 2> open{
      measure.kind == Kind::kMean && measure.floor == -kInf,
      measure.cap == kInf};
  std::array<double, 2> weights{};
  for (Index b = 0; b < length(signs); ++b) {
    const Index side = signs[b] > 0 ? 1 : 0;
    if (signs[b] == 0 || !open[side]) continue;
    weights[side] += 1 / real(length(signs));
    if (!values.draws.empty()) values.draws[b] = signs[b] * kInf;
  }
  for (Index side = 0; side < 2; ++side) {
    caveats.infinite[side] = std::max(caveats.infinite[side], weights[side]);
    if (weights[side] > 0.5) values.centre = side == 0 ? -kInf : kInf;
  }
}

}  // namespace jointtail
