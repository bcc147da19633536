#include "posterior.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "../numerics/special.h"
#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

class SingleColumn : public Dependence {
 public:
  double probability(Index, const Box& box) const override {
    return box.required[0] - box.floor[0];
  }
  double limit(Index, const Box& box) const override {
    return box.at_least > 0 ? box.counted[0] : box.required[0];
  }
  double eta(Index) const override { return 1; }
  Index inputs() const override { return 1; }
  void transform(Index, const double* z, double* u) const override {
    u[0] = std::max(normal_survival(z[0]), 1e-150);
  }
};

template <typename Test>
Index count_of(const Vector& x, const Test& test) {
  return std::count_if(x.begin(), x.end(), test);
}
Index required_columns(const Box& box) {
  return count_of(box.required, [](double u) { return u < 1; });
}
Index counted_columns(const Box& box) {
  return count_of(box.counted, [](double u) { return u > 0; });
}

// Where every counted column is needed, they are simply required.
void simplify(Box& box) {
  if (box.at_least == 0 || box.at_least != counted_columns(box)) return;
  for (Index j = 0; j < length(box.counted); ++j) {
    if (box.counted[j] > 0)
      box.required[j] = std::min(box.required[j], box.counted[j]);
    box.counted[j] = 0;
  }
  box.at_least = 0;
}

// What the margins alone allow.
std::array<double, 2> bounds(const Box& box) {
  const double least =
      *std::min_element(box.required.begin(), box.required.end());
  if (box.at_least == 0) {
    // Written so that certain margins return the rarest one to the last digit.
    double slack = -(1 - least);
    for (const double u : box.required) slack += 1 - u;
    return {required_columns(box) < 2 ? least
                                      : std::clamp(least - slack, 0.0, least),
            least};
  }
  if (counted_columns(box) < box.at_least) return {0, 0};
  const bool any = box.at_least == 1 && least >= 1;
  const double most = *std::max_element(box.counted.begin(), box.counted.end());
  return {any ? most : 0,
          std::min(least, sum(box.counted) / real(box.at_least))};
}

bool meets_body(const Box& box, const Vector& threshold) {
  Index counted = 0;
  for (Index j = 0; j < length(threshold); ++j) {
    if (box.required[j] <= threshold[j]) return false;
    counted += static_cast<Index>(box.counted[j] > threshold[j]);
  }
  return counted >= box.at_least;
}

}  // namespace

std::unique_ptr<Dependence> single_column() {
  return std::make_unique<SingleColumn>();
}

// An event under one context, at the central margins, with the share of the
// observed rows below each threshold that lie in it.
struct Posterior::Place {
  Box box;
  Vector frequencies;  // empty if the body is not met
};

// The marginal probabilities that an event rests on.
struct Posterior::Needed {
  Index count = 0;
  double ceiling = 1;  // on the event's probability
  double second = 1;   // the second rarest

  Needed() = default;
  Needed(const Box& box, Vector& scratch) {
    if (box.at_least > 0) {
      scratch = box.counted;
      std::sort(scratch.rbegin(), scratch.rend());
      for (Index j = 0; j < box.at_least; ++j) add(scratch[j]);
    }
    for (const double u : box.required) {
      if (u < 1) add(u);
    }
    if (box.at_least > 0) ceiling = bounds(box)[1];
  }

 private:
  void add(double u) {
    ++count;
    second = std::min(second, std::max(ceiling, u));
    ceiling = std::min(ceiling, u);
  }
};

Posterior::Posterior(Parts parts)
    : parts_(std::move(parts)),
      widening_noise_(lattice_normals(draws(), kWideningAxis)),
      body_noise_(lattice_normals(draws(), kBodyAxis)),
      body_mass_(draws(), kNaN) {
  for (Index b = kCentralStride / 2; b < draws(); b += kCentralStride)
    central_draws_.push_back(b);
}

const Body& Posterior::body() const {
  if (!body_) body_.emplace(parts_.sample, parts_.fit.thresholds);
  return *body_;
}

// The probability that a draw leaves to the observed rows.
double Posterior::body_mass(Index draw) const {
  if (std::isnan(body_mass_[draw])) {
    Box box(dim());
    box.floor = threshold(draw);
    const bool observed =
        dim() > 1 && body().total(parts_.fit.threshold_of_draw[draw]) > 0;
    body_mass_[draw] = observed ? dependence().probability(draw, box) : 0;
  }
  return body_mass_[draw];
}

double Posterior::value(Index j, Index draw, Index context, double u) const {
  if (u > 0.5 && parts_.opposites[j])
    return -parts_.opposites[j]->quick_level(draw, context, 1 - u);
  return side(j).quick_level(draw, context, u);
}

void Posterior::fill_box(const Levels& levels, Index draw, Index context,
                         bool known, Box& box) const {
  const auto share = [&](Index j, double level) {
    return known ? level : side(j).survival(draw, context, level);
  };
  box.at_least = levels.at_least;
  for (Index j = 0; j < dim(); ++j) {
    box.required[j] = share(j, levels.required[j]);
    if (box.at_least > 0) box.counted[j] = share(j, levels.counted[j]);
  }
  simplify(box);
}

std::vector<Posterior::Place> Posterior::places(const Levels& levels,
                                                bool known) const {
  std::vector<Place> result;
  for (Index s = 0; s < length(context_weights()); ++s) {
    Place place{Box(dim()), {}};
    fill_box(levels, kCentral, s, known, place.box);
    const auto [low, high] = bounds(place.box);
    if (low < high && meets_body(place.box, parts_.fit.thresholds.back()))
      place.frequencies = body().frequencies(place.box);
    result.push_back(std::move(place));
  }
  return result;
}

double Posterior::measure(Index draw, const Box& box, const Place& place,
                          double noise) const {
  const auto [low, high] = bounds(box);
  if (low >= high) return high;
  double value = dependence().probability(draw, box);
  if (!place.frequencies.empty() && meets_body(place.box, threshold(draw)) &&
      body_mass(draw) > 0) {
    Box part = place.box;
    part.floor = threshold(draw);
    const double observed =
        body_mass(draw) * place.frequencies[parts_.fit.threshold_of_draw[draw]];
    // About half of a count's variance is already in the margins.
    const double moved = perturb_share(
        observed, 2 * real(parts_.sample.n) / parts_.inflation, noise);
    value += moved - dependence().probability(draw, part);
  }
  return std::clamp(value, low, high);
}

double Posterior::widened(double value, double ceiling, double spread,
                          double noise) const {
  const double events = real(parts_.sample.n) * value / parts_.inflation;
  return move_odds(value, ceiling,
                   noise * spread / std::sqrt(1 + events / kSteadyingEvents));
}

double Posterior::spread_of(const Needed& needed, double value) const {
  if (needed.count < 2 || !(value > 0)) return 0;
  const double distance = std::clamp(
      std::log(parts_.fit.thresholds[0][0] / needed.second), 0.0, 20.0);
  const double compound =
      needed.count == 2 ? 0
                        : (1 - 2 / real(needed.count)) *
                              std::log(std::max(needed.ceiling / value, 1.0));
  return (kWidening + kMisfitWidening * parts_.fit.misfit) * distance +
         kCompoundWidening * compound;
}

void Posterior::widen(Values& values) const {
  if (dim() == 1) return;
  const double rate =
      kFormulaWidening * (1 + parts_.fit.misfit * kMisfitWidening / kWidening);
  const Vector noise = lattice_normals(length(values.draws), kWideningAxis);
  for (Index b = 0; b < length(noise); ++b) {
    const double distance = std::clamp(
        std::log(parts_.fit.thresholds[0][0] / values.draws[b]), 0.0, 20.0);
    values.draws[b] = widened(values.draws[b], 1, rate * distance, noise[b]);
  }
}

double Posterior::estimate(const std::vector<Place>& places,
                           Index stride) const {
  Vector values;
  for (Index i = stride / 2; i < length(central_draws_); i += stride) {
    double total = 0;
    for (Index s = 0; s < length(places); ++s) {
      total += context_weights()[s] *
               measure(central_draws_[i], places[s].box, places[s], 0);
    }
    values.push_back(total);
  }
  return std::min(midmean(std::move(values)), 1.0);
}

double Posterior::rough_probability(const Levels& event) const {
  constexpr Index kStride = 5;
  return estimate(places(event, false), kStride);
}

Modelled Posterior::probability(const Levels& event,
                                const Wanted& wanted) const {
  const std::vector<Place> central = places(event, wanted.known);
  const Index count = wanted.draws ? draws() : 0;
  const Values none{0, Vector(count, 0.0)};
  Modelled result{{estimate(central, 1), none.draws}, none, none};
  Box own(dim());
  Vector measures(count);
  std::vector<Needed> needed(count);
  for (Index s = 0; s < length(central); ++s) {
    const double weight = context_weights()[s];
    const auto [least, most] = bounds(central[s].box);
    result.floor.centre += weight * least;
    result.ceiling.centre += weight * most;
    for (Index b = 0; b < count; ++b) {
      if (wanted.vary_margins) fill_box(event, b, s, wanted.known, own);
      const Box& box = wanted.vary_margins ? own : central[s].box;
      measures[b] = measure(b, box, central[s], body_noise_[b]);
      needed[b] = Needed(box, scratch_);
      const auto [low, high] = bounds(box);
      result.floor.draws[b] += weight * low;
      result.ceiling.draws[b] += weight * high;
    }
    // In a loop of its own, the processor overlaps one draw with the next.
    for (Index b = 0; b < count; ++b) {
      result.values.draws[b] +=
          weight * widened(measures[b], needed[b].ceiling,
                           spread_of(needed[b], measures[b]),
                           widening_noise_[b]);
    }
  }
  return result;
}

}  // namespace jointtail
