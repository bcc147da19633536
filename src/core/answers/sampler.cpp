#include "sampler.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

using Shares = std::array<double, 2 * kMostColumns>;

// Interrupts are looked for after this many events.
constexpr Index kPollingStride = 8192;

std::vector<Index> shuffled(Index count, Random& random) {
  std::vector<Index> order(count);
  std::iota(order.begin(), order.end(), 0);
  for (Index i = count - 1; i > 0; --i)
    std::swap(order[i], order[random.below(i + 1)]);
  return order;
}

Picks reordered(const Picks& picks, const std::vector<Index>& order) {
  const Index width = length(picks.inputs) / picks.size();
  Picks result = picks;
  for (Index i = 0; i < picks.size(); ++i) {
    result.weights[i] = picks.weights[order[i]];
    result.points[i] = picks.points[order[i]];
    result.members[i] = picks.members[order[i]];
    std::copy_n(picks.inputs.begin() + order[i] * width, width,
                result.inputs.begin() + i * width);
  }
  return result;
}

}  // namespace

Sampler::Sampler(const Law& law, std::vector<Index> columns,
                 Covariates covariates, Varied varied, Runtime runtime)
    : law_(law),
      columns_(std::move(columns)),
      covariates_(covariates),
      varied_(varied),
      runtime_(std::move(runtime)),
      tracks_(columns_),
      context_chances_(law.context_weights()),
      rows_of_context_(context_chances_.size()) {
  for (const Index j : columns_) {
    if (law.storms() && law.two_sided(j)) tracks_.push_back(law.lower_track(j));
  }
  for (const Group& group : law.groups()) {
    std::vector<Index> own;
    std::set_intersection(tracks_.begin(), tracks_.end(),
                          group.columns().begin(), group.columns().end(),
                          std::back_inserter(own));
    if (own.empty()) continue;
    sources_.emplace_back(law, group, std::move(own), varied);
    modelled_shares_.push_back(0.5);
  }
  if (covariates != Covariates::kObserved) return;
  for (const int row : law.places())
    rows_of_context_[law.context_of_row()[row]].push_back(row);
  share_out_contexts(0.5);
}

// Every context that can occur has some of a `share` of the chances.
void Sampler::share_out_contexts(double share) {
  for (Index c = 0; c < length(context_chances_); ++c) {
    const double weight = law_.context_weights()[c];
    context_chances_[c] =
        weight > 0 ? share * (weight + 1 / real(length(context_chances_))) : 0;
  }
}

// A part that only the draws have is left out, if that leaves the estimate as
// it would have been.
bool Sampler::uses_model(const Source& source) const {
  return (varied_ == Varied::kNothing && enumerates()
              ? source.weight(kCentral)
              : source.typical_weight()) > 0;
}

bool Sampler::uses_record(const Source& source) const {
  return (varied_ == Varied::kNothing && enumerates()
              ? source.weight(kCentral)
              : source.typical_weight()) < 1;
}

void Sampler::draw_places(Events& events, Random& random) const {
  const std::vector<Index> contexts =
      spread_over(context_chances_, events.size());
  const std::vector<Index> order = shuffled(events.size(), random);
  Vector counts(context_chances_.size(), 0.0);
  for (const Index context : contexts) ++counts[context];
  for (Index i = 0; i < events.size(); ++i) {
    const Index context = contexts[order[i]];
    const std::vector<int>& rows = rows_of_context_[context];
    events.places[i] = rows[random.below(length(rows))];
    events.weights[i] *=
        law_.context_weights()[context] * real(events.size()) / counts[context];
  }
}

// Sources are drawn apart, and paired at random.
Events Sampler::draw(Index count, Round round, Seed seed) const {
  Events events;
  for (Index s = 0; s < length(sources_); ++s) {
    const Source& source = sources_[s];
    Random random(seed, s);
    const bool both = uses_model(source) && uses_record(source);
    const Index modelled = !uses_model(source) ? 0
                           : both && !enumerates()
                               ? std::lround(modelled_shares_[s] * real(count))
                               : count;
    if (!enumerates()) {
      const Picks picks = source.draw(modelled, count - modelled, random);
      events.picks.push_back(reordered(picks, shuffled(count, random)));
    } else if (uses_record(source) && round == Round::kFinal) {
      events.picks.push_back(source.draw_with_all(modelled, random));
    } else {
      events.picks.push_back(source.draw(
          modelled, uses_record(source) ? kPilotEvents : 0, random));
    }
    events.sampled = enumerates() ? modelled : count;
  }
  const Index size = events.picks[0].size();
  events.weights = events.picks[0].weights;
  for (Index s = 1; s < length(sources_); ++s) {
    for (Index i = 0; i < size; ++i)
      events.weights[i] *= events.picks[s].weights[i] * real(size);
  }
  Random random(seed, length(sources_));
  events.places.assign(size, 0);
  if (covariates_ == Covariates::kObserved) draw_places(events, random);

  events.shares.resize(size * width());
  Shares by_track{};
  for (Index i = 0; i < size; ++i) {
    if (i % kPollingStride == 0) runtime_.poll(real(i) / real(size));
    for (Index s = 0; s < length(sources_); ++s)
      sources_[s].shares(events.picks[s], i, kCentral, nullptr,
                         by_track.data());
    for (Index c = 0; c < width(); ++c)
      events.shares[i * width() + c] = by_track[tracks_[c]];
    if (!law_.storms()) continue;
    events.donors.push_back(static_cast<int>(
        sources_[0].donor(events.picks[0], i, by_track.data(), random)));
  }
  runtime_.poll(1);
  return events;
}

void Sampler::adapt(const Events& events, Vector importance) {
  // No part and no context is starved, since draws may need it.
  constexpr double kLeastShare = 0.15;
  const Vector typical = typical_weights(events);
  for (Index i = 0; i < events.size(); ++i) importance[i] *= typical[i];
  const double total = sum(importance);
  if (!(total > 0)) return;
  for (Index s = 0; s < length(sources_); ++s) {
    sources_[s].adapt_model(events.picks[s], importance);
    if (enumerates()) return;
    sources_[s].adapt_record(events.picks[s], importance);
    double modelled = 0;
    for (Index i = 0; i < events.size(); ++i)
      modelled += events.picks[s].points[i] < 0 ? importance[i] : 0;
    modelled_shares_[s] =
        kLeastShare + (1 - 2 * kLeastShare) * modelled / total;
  }
  if (covariates_ != Covariates::kObserved) return;
  share_out_contexts(kLeastShare);
  for (Index i = 0; i < events.size(); ++i) {
    context_chances_[law_.context_of_row()[events.places[i]]] +=
        (1 - 2 * kLeastShare) * importance[i] / total;
  }
}

template <typename Weight>
Vector Sampler::weights(const Events& events, const Weight& weight) const {
  Vector result = events.weights;
  for (Index s = 0; s < length(sources_); ++s) {
    const double modelled = weight(sources_[s]);
    for (Index i = 0; i < events.size(); ++i)
      result[i] *= events.picks[s].points[i] < 0 ? modelled : 1 - modelled;
  }
  if (!enumerates()) calibrate(result.data(), events.size());
  return result;
}

Vector Sampler::central_weights(const Events& events) const {
  return weights(events, [](const Source& s) { return s.weight(kCentral); });
}

Vector Sampler::typical_weights(const Events& events) const {
  return weights(events, [](const Source& s) { return s.typical_weight(); });
}

ByDraw Sampler::factors(const Events& events, Index event) const {
  ByDraw result;
  result.fill(1);
  for (Index s = 0; s < length(sources_); ++s)
    sources_[s].weigh_by_draw(events.picks[s], event, result);
  return result;
}

double Sampler::least_share(const Events& events, Index event) const {
  double least = 1;
  for (Index c = 0; c < width(); ++c) {
    const double share = events.shares[event * width() + c];
    least = std::min({least, share, 1 - share});
  }
  return least;
}

double Sampler::spread(double share) const {
  const double count = share * real(law_.events());
  return std::min(square(1 + kRankErrors / 2 / std::sqrt(count)),
                  kMostRankFactor);
}

Peaks Sampler::sized(Index count) const {
  const bool lower = std::any_of(columns_.begin(), columns_.end(),
                                 [&](Index j) { return law_.two_sided(j); });
  return {columns_,
          Vector(count * length(columns_), kNaN),
          Vector(lower ? count * length(columns_) : 0, kNaN),
          std::vector<int>(count),
          std::vector<int>(law_.storms() ? count : 0),
          std::vector<int>(count)};
}

void Sampler::set_peak(const Events& events, Index event, Index draw,
                       const double* shares, Index place, Peaks& peaks) const {
  if (varied_ == Varied::kDependence) draw = kCentral;
  const bool storm = law_.storms().has_value();
  peaks.draws[place] = static_cast<int>(draw);
  peaks.places[place] = events.places[event];
  if (storm) peaks.donors[place] = events.donors[event];
  const Index context = covariates_ == Covariates::kObserved
                            ? law_.context_of_row()[events.places[event]]
                            : 0;
  const double* lower_shares = shares + length(columns_);
  for (Index c = 0; c < length(columns_); ++c) {
    const Index j = columns_[c];
    const Index cell = c * peaks.size() + place;
    const bool lower = law_.two_sided(j) && (storm || shares[c] > 0.5);
    if (storm || !lower)
      peaks.upper[cell] = law_.residual(j, false, draw, context, shares[c]);
    if (lower) {
      peaks.lower[cell] = law_.residual(
          j, true, draw, context, storm ? *lower_shares++ : 1 - shares[c]);
    }
  }
}

Peaks Sampler::peaks(const Events& events, Index draw) const {
  Peaks result = sized(events.size());
  Shares pushed{};
  for (Index i = 0; i < events.size(); ++i) {
    const double* shares = &events.shares[i * width()];
    if (draw == kHeavy) {
      // The draw with the heaviest tail may have a light body, so shares in the
      // body are halved toward the nearer end. The bootstrap moves points too.
      const bool recorded = events.picks[0].points[i] >= 0;
      for (Index c = 0; c < width(); ++c) {
        const double near = std::min(shares[c], 1 - shares[c]);
        const double part = std::max(ramp(near, 0.002, 0.02) / 2,
                                     recorded ? 1 - 1 / spread(near) : 0);
        pushed[c] = shares[c] + std::copysign(part * near, shares[c] - 0.5);
      }
      shares = pushed.data();
    }
    set_peak(events, i, draw, shares, i, result);
  }
  return result;
}

Peaks Sampler::peaks(const Events& events, const Chosen& chosen,
                     Random* jitter) const {
  Peaks result = sized(length(chosen.events));
  Shares by_track{};
  Shares shares{};
  for (Index i = 0; i < result.size(); ++i) {
    if (i % kPollingStride == 0) runtime_.poll(real(i) / real(result.size()));
    for (Index s = 0; s < length(sources_); ++s) {
      sources_[s].shares(events.picks[s], chosen.events[i], chosen.draws[i],
                         jitter, by_track.data());
    }
    for (Index c = 0; c < width(); ++c) shares[c] = by_track[tracks_[c]];
    set_peak(events, chosen.events[i], chosen.draws[i], shares.data(), i,
             result);
  }
  runtime_.poll(1);
  return result;
}

}  // namespace jointtail
