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

double Effect::residual(Index draw, Index condition, double value) const {
  if (shift.empty()) return value;
  if (value < pile) return -kInf;
  return std::max(
      (value - shift[condition][draw + 1]) / stretch[condition][draw + 1],
      pile_residual);
}

double Effect::value(Index draw, Index condition, double residual) const {
  if (shift.empty()) return residual;
  if (residual <= pile_residual) return pile;
  return std::max(
      shift[condition][draw + 1] + stretch[condition][draw + 1] * residual,
      pile);
}

// An event under one condition, at the central margins. The observed rows
// correct the copula in `box`, and the event gains `sign` times that
// correction: the union of two columns loses what their intersection gains.
struct Posterior::Place {
  Box event;
  Box box;
  double sign;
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
      widening_noise_(lattice_normals(draws(), 4)),
      body_noise_(lattice_normals(draws(), 5)),
      body_mass_(draws(), kNaN) {
  for (Index b = kCentralStride / 2; b < draws(); b += kCentralStride)
    central_draws_.push_back(b);
}

const Body& Posterior::body() const {
  if (!body_) body_.emplace(parts_.sample, parts_.fit.thresholds);
  return *body_;
}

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

double Posterior::level(Index j, Index draw, Index condition, double p) const {
  const Margin& margin = parts_.margins[j];
  const double residual =
      draw == kCentral ? margin.quick_central_level(p) : margin.level(draw, p);
  return std::clamp(parts_.effects[j].value(draw, condition, residual), -1e150,
                    1e150);
}

void Posterior::fill_box(const Levels& levels, Index draw, Index condition,
                         bool known, Box& box) const {
  const auto share = [&](Index j, double level) {
    if (known) return level;
    if (std::isinf(level)) return level < 0 ? 1.0 : 0.0;
    const double x = parts_.effects[j].residual(draw, condition, level);
    return draw == kCentral ? parts_.margins[j].central_survival(x)
                            : parts_.margins[j].survival(draw, x);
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
  for (Index c = 0; c < length(condition_weights()); ++c) {
    Box event(dim());
    fill_box(levels, kCentral, c, known, event);
    Place place{event, event, 1, {}};
    if (event.at_least == 1 && required_columns(event) == 0 &&
        counted_columns(event) == 2) {
      place.box.at_least = 2;
      simplify(place.box);
      place.sign = -1;
    }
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
    value += place.sign * (moved - dependence().probability(draw, part));
  }
  return std::clamp(value, low, high);
}

double Posterior::widen(Index draw, const Needed& needed, double value) const {
  if (needed.count < 2 || !(value > 0)) return value;
  const double ceiling = std::max(needed.ceiling, value);
  const double distance = std::clamp(
      std::log(parts_.fit.thresholds[0][0] / needed.second), 0.0, 20.0);
  const double compound = needed.count == 2 ? 0
                                            : (1 - 2 / real(needed.count)) *
                                                  std::log(ceiling / value);
  const double spread =
      (kWidening + kMisfitWidening * parts_.fit.misfit) * distance +
      kCompoundWidening * compound;
  const double steadied =
      spread / std::sqrt(1 + real(parts_.sample.n) * value /
                                 (parts_.inflation * kSteadyingEvents));
  const double factor = std::exp(steadied * widening_noise_[draw]);
  return value * factor / (1 + (factor - 1) * value / ceiling);
}

double Posterior::estimate(const std::vector<Place>& places) const {
  Vector values;
  for (const Index draw : central_draws_) {
    double total = 0;
    for (Index c = 0; c < length(places); ++c)
      total +=
          condition_weights()[c] * measure(draw, places[c].event, places[c], 0);
    values.push_back(total);
  }
  return std::min(midmean(std::move(values)), 1.0);
}

Vector Posterior::drawn(const Levels& levels, const std::vector<Place>& places,
                        const Question& question) const {
  Vector values(draws(), 0.0);
  Box own(dim());
  Vector measures(draws());
  std::vector<Needed> needed(draws());
  for (Index c = 0; c < length(places); ++c) {
    for (Index draw = 0; draw < draws(); ++draw) {
      if (question.vary_margins) fill_box(levels, draw, c, question.known, own);
      const Box& box = question.vary_margins ? own : places[c].event;
      measures[draw] = measure(draw, box, places[c], body_noise_[draw]);
      needed[draw] = Needed(box, scratch_);
    }
    // In a loop of its own, the processor overlaps one draw with the next.
    for (Index draw = 0; draw < draws(); ++draw)
      values[draw] +=
          condition_weights()[c] * widen(draw, needed[draw], measures[draw]);
  }
  return values;
}

Answer Posterior::answer(const Levels& event,
                         const std::optional<Levels>& given,
                         const Question& question) const {
  const std::vector<Place> event_places = places(event, question.known);
  const std::vector<Place> given_places =
      given ? places(*given, question.known) : std::vector<Place>{};
  const double joint = estimate(event_places);
  const auto divide = [](double part, double whole) {
    return whole > 0 ? std::min(part / whole, 1.0) : kNaN;
  };
  const double centre = given ? divide(joint, estimate(given_places)) : joint;
  if (std::isnan(question.confidence)) return {centre, kNaN, kNaN, joint};
  Vector values = drawn(event, event_places, question);
  if (given) {
    const Vector wholes = drawn(*given, given_places, question);
    std::transform(values.begin(), values.end(), wholes.begin(), values.begin(),
                   divide);
  }
  const double lower = quantile(values, (1 - question.confidence) / 2);
  double upper = quantile(values, (1 + question.confidence) / 2);
  // A joint event is limited by whichever margin a draw makes lightest, so with
  // many columns the draws fall below the estimate, which the same noise has
  // already lowered once. The upper end makes up the difference.
  const double middle = dim() > 2 ? quantile(values, 0.5) : centre;
  if (middle > 0 && middle < centre)
    upper *= std::min(centre / middle, kLargestLift);
  return {centre, std::fmin(lower, centre),
          std::min(std::fmax(upper, centre), 1.0), joint};
}

}  // namespace jointtail
