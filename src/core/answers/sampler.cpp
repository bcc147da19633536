#include "sampler.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "../numerics/summaries.h"

namespace jointtail {
namespace {

using Shares = std::array<Share, 2 * kMostColumns>;

// Interrupts are looked for after this many events.
constexpr Index kPollingStride = 8192;

// The places are cut into 4 to this power of cells.
constexpr Index kPlaceScales = 5;
constexpr Index kPlaceCells = Index{1} << (2 * kPlaceScales);

Index cell_of(double place, Index cells) {
  return std::min(static_cast<Index>(place * real(cells)), cells - 1);
}

}  // namespace

Sampler::Sampler(const Law& law, std::vector<Index> columns,
                 Covariates covariates, const Effort& effort)
    : law_(law),
      columns_(std::move(columns)),
      effort_(effort),
      densities_(covariates == Covariates::kObserved ? kPlaceCells : 0, 1.0) {
  for (const Group& group : law.groups()) {
    Source source(law, group, law.tracks_of(columns_), effort.varied);
    if (!source.empty()) sources_.push_back(std::move(source));
  }
}

void Sampler::draw_places(Events& events, Random& random) const {
  Vector reached(kPlaceCells);
  std::partial_sum(densities_.begin(), densities_.end(), reached.begin());
  double fraction = random.uniform();
  for (Index i = 0; i < events.size(); ++i) {
    fraction = std::fmod(fraction + lattice_step(kPlaceAxis), 1.0);
    const double mass = fraction * reached.back();
    const Index cell = std::lower_bound(reached.begin(), reached.end(), mass) -
                       reached.begin();
    events.places[i] =
        (real(cell + 1) - (reached[cell] - mass) / densities_[cell]) /
        kPlaceCells;
    events.weights[i] /= densities_[cell];
  }
}

// Sources are drawn apart, and paired at random.
Events Sampler::draw(Index count, Index draw, Seed seed) const {
  Events events;
  Random random(seed, 0);
  const bool distinct = length(sources_) == 1 && densities_.empty();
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
  events.places.assign(events.size(), 0);
  if (!densities_.empty()) draw_places(events, random);

  // A point has its own donor. Storms are all in one group.
  Shares shares{};
  for (Index i = 0; law_.storms() && i < events.size(); ++i) {
    const Group& group = law_.groups()[0];
    const Index point = events.picks[0].points[i];
    if (point < 0)
      sources_[0].shares(events.picks[0], i, kCentral, nullptr, shares.data());
    events.donors.push_back(
        static_cast<int>(point < 0 ? group.donor(shares.data(), random)
                                   : group.record().row(point)));
  }
  return events;
}

// The places take an even mixture of the importance's histograms, from a single
// cell to all of them.
void Sampler::adapt(const Events& events, const Vector& importance) {
  const double total = sum(importance);
  if (!(total > 0)) return;
  for (Index s = 0; s < length(sources_); ++s) {
    Vector own(events.picks[s].size(), 0.0);
    for (Index i = 0; i < events.size(); ++i)
      own[events.paired[s][i]] += importance[i];
    sources_[s].adapt(events.picks[s], own);
  }
  std::fill(densities_.begin(), densities_.end(), 0.0);
  for (Index cells = 1; cells <= length(densities_); cells *= 4) {
    Vector masses(cells, 0.0);
    for (Index i = 0; i < events.size(); ++i)
      masses[cell_of(events.places[i], cells)] += importance[i] / total;
    for (Index cell = 0; cell < kPlaceCells; ++cell) {
      densities_[cell] +=
          masses[cell * cells / kPlaceCells] * real(cells) / (kPlaceScales + 1);
    }
  }
}

Chosen Sampler::chosen(const Events& events, Index draw) const {
  Chosen result;
  for (Index i = 0; i < events.size(); ++i) {
    double weight = events.weights[i];
    for (Index s = 0; s < length(sources_); ++s)
      weight *= sources_[s].factor(events.picks[s], events.paired[s][i], draw);
    if (weight == 0) continue;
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
    if (!densities_.empty())
      event.place =
          law_.places()[cell_of(events.places[i], length(law_.places()))];
    law_.put(event, position, result);
  }
  return result;
}

}  // namespace jointtail
