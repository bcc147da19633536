#include "sampler.h"

#include <algorithm>
#include <utility>

#include "../numerics/summaries.h"

namespace jointtail {
namespace {

using Shares = std::array<Share, 2 * kMostColumns>;

// Interrupts are looked for after this many events.
constexpr Index kPollingStride = 8192;

}  // namespace

Sampler::Sampler(const Law& law, std::vector<Index> columns,
                 Covariates covariates, const Effort& effort)
    : law_(law), columns_(std::move(columns)), effort_(effort) {
  const std::vector<Index> tracks = law.tracks_of(columns_);
  if (covariates == Covariates::kObserved) places_.emplace(law, tracks);
  for (const Group& group : law.groups()) {
    Source source(law, group, tracks, effort.varied);
    if (!source.empty()) sources_.push_back(std::move(source));
  }
}

// A point has its own donor. Storms are all in the first group.
void Sampler::draw_donors(Events& events, Index draw, Random& random) const {
  const Group& group = law_.groups()[0];
  const bool reweighted = draw == kEvery && sources_[0].bootstrapped();
  Shares shares{};
  for (Index i = 0; i < events.size(); ++i) {
    if (const Index point = events.picks[0].points[i]; point >= 0) {
      events.donors.push_back(static_cast<int>(group.record().row(point)));
      continue;
    }
    sources_[0].shares(events.picks[0], i, kCentral, nullptr, shares.data());
    Lenders lenders{};
    for (Index k = 0; k < (reweighted ? kLenders : 1); ++k)
      lenders[k] = group.lender(shares.data(), random);
    if (reweighted) events.lenders.push_back(lenders);
    events.donors.push_back(static_cast<int>(group.donors().rows[lenders[0]]));
  }
}

// Sources are drawn apart, and paired at random.
Events Sampler::draw(Index count, Index draw, Seed seed) const {
  Events events;
  Random random(seed, 0);
  const bool distinct = length(sources_) == 1 && !places_;
  for (const Source& source : sources_) {
    const Picks& picks =
        events.picks.emplace_back(source.pick(count, draw, distinct, random));
    const bool first = events.weights.empty();
    if (first) events.weights.assign(picks.size(), 1 / real(picks.size()));
    std::vector<Index>& paired = events.paired.emplace_back(events.size());
    for (Index i = 0; i < events.size(); ++i) paired[i] = i % picks.size();
    if (!first) shuffle(paired, random);
    for (Index i = 0; i < events.size(); ++i)
      events.weights[i] *= picks.weights[paired[i]] * real(events.size());
  }
  if (law_.storms()) draw_donors(events, draw, random);
  events.places.assign(events.size(), 0);
  if (places_) places_->draw(events, random);
  return events;
}

void Sampler::adapt(const Events& events, const Importance& importance) {
  if (!(sum(importance.parts) > 0)) return;
  for (Index s = 0; s < length(sources_); ++s) {
    Vector own(events.picks[s].size(), 0.0);
    for (Index i = 0; i < events.size(); ++i)
      own[events.paired[s][i]] += importance.parts[i];
    sources_[s].adapt(events.picks[s], own);
  }
  if (places_) places_->adapt(events, importance);
}

Chosen Sampler::chosen(const Events& events, Index draw) const {
  Chosen result;
  for (Index i = 0; i < events.size(); ++i) {
    double weight = events.weights[i];
    for (Index s = 0; s < length(sources_); ++s)
      weight *= sources_[s].factor(events.picks[s], events.paired[s][i], draw);
    if (weight == 0) continue;
    if (i < length(events.lenders))
      weight *= law_.groups()[0].favour(events.lenders[i], 0, draw);
    result.events.push_back(i);
    result.weights.push_back(weight);
  }
  calibrate(result.weights.data(), length(result.weights));
  return result;
}

Peaks Sampler::peaks(const Events& events, const std::vector<Index>& some,
                     Index draw, Random* jitter) const {
  draw = std::max(draw, kCentral);
  Peaks result = law_.blank_peaks(columns_, length(some));
  Shares shares{};
  EventShares event{shares.data(),
                    effort_.varied == Varied::kDependence ? kCentral : draw, 0,
                    0};
  for (Index position = 0; position < length(some); ++position) {
    if (position % kPollingStride == 0) effort_.runtime.poll(0);
    const Index i = some[position];
    for (Index s = 0; s < length(sources_); ++s) {
      sources_[s].shares(events.picks[s], events.paired[s][i], draw, jitter,
                         shares.data());
    }
    if (law_.storms()) event.donor = events.donors[i];
    event.place = events.places[i];
    law_.put(event, position, result);
  }
  return result;
}

}  // namespace jointtail
