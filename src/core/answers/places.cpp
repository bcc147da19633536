#include "places.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "../numerics/summaries.h"

namespace jointtail {
namespace {

// The law's places are cut into 4 to this power of cells.
constexpr Index kScales = 5;
constexpr Index kCells = Index{1} << (2 * kScales);

// Peaks and other rows each stay this share of the anchors.
constexpr double kLeastAnchors = 0.1;

}  // namespace

Places::Places(const Law& law, std::vector<Index> tracks)
    : law_(law),
      tracks_(std::move(tracks)),
      cells_(law.places().size()),
      chances_(kCells, 1 / real(size())) {
  for (Index cell = 0; cell <= kCells; ++cell)
    starts_.push_back(cell * size() / kCells);
  for (Index cell = 0; cell < kCells; ++cell) {
    for (Index i = starts_[cell]; i < starts_[cell + 1]; ++i)
      cells_[law.places()[i]] = static_cast<int>(cell);
  }
}

Index Places::anchor(Index donor, Random& random) const {
  const Storms& storms = *law_.storms();
  if (random.uniform() < peak_share_)
    return storms.peak(donor, tracks_[random.below(length(tracks_))]);
  const Index first = storms.outline.starts[donor];
  const Index count = storms.outline.starts[donor + 1] - first;
  return storms.outline.rows[first + random.below(count)];
}

// The chance that draw() puts a donor's first peak at a place.
double Places::storm_chance(Index donor, Index place) const {
  const Storms& storms = *law_.storms();
  double peaks = 0;
  for (const Index track : tracks_)
    peaks += chance(law_.place_of(storms.peak(donor, track), donor, place));
  const Index first = storms.outline.starts[donor];
  const Index end = storms.outline.starts[donor + 1];
  double rows = 0;
  for (Index i = first; i < end; ++i)
    rows += chance(law_.place_of(storms.outline.rows[i], donor, place));
  return peak_share_ * peaks / real(length(tracks_)) +
         (1 - peak_share_) * rows / real(end - first);
}

void Places::draw(Events& events, Random& random) const {
  Vector reached{0};
  for (Index cell = 0; cell < kCells; ++cell) {
    reached.push_back(reached.back() +
                      chances_[cell] * real(starts_[cell + 1] - starts_[cell]));
  }
  double fraction = random.uniform();
  for (Index i = 0; i < events.size(); ++i) {
    fraction = std::fmod(fraction + lattice_step(kPlaceAxis), 1.0);
    const Index cell =
        std::upper_bound(reached.begin(), reached.end() - 1, fraction) -
        reached.begin() - 1;
    const auto within =
        static_cast<Index>((fraction - reached[cell]) / chances_[cell]);
    Index place = law_.places()[std::min(starts_[cell] + within, size() - 1)];
    double proposed = chance(place);
    if (law_.storms()) {
      const Index donor = events.donors[i];
      const Index ahead = law_.place_of(anchor(donor, random), donor, 0);
      place = (place + size() - ahead) % size();
      proposed = storm_chance(donor, place);
    }
    events.places[i] = static_cast<int>(place);
    events.weights[i] /= proposed * real(size());
  }
}

// The places take an even mixture of the importance's histograms, from a single
// cell to all of them.
void Places::adapt(const Events& events, const Importance& importance) {
  const double total = sum(importance.parts);
  Vector masses(kCells, 0.0);
  double at_peaks = 0;
  for (Index i = 0; i < events.size(); ++i) {
    const double part = importance.parts[i] / total;
    if (part == 0) continue;
    Index place = events.places[i];
    if (law_.storms()) {
      const Index donor = events.donors[i];
      const Index row = importance.leading[i];
      const auto peaks_there = [&](Index track) {
        return law_.storms()->peak(donor, track) == row;
      };
      if (std::any_of(tracks_.begin(), tracks_.end(), peaks_there))
        at_peaks += part;
      place = law_.place_of(row, donor, place);
    }
    masses[cells_[place]] += part;
  }
  peak_share_ = kLeastAnchors + (1 - 2 * kLeastAnchors) * at_peaks;

  std::fill(chances_.begin(), chances_.end(), 0.0);
  for (Index width = 1; width <= kCells; width *= 4) {
    for (Index first = 0; first < kCells; first += width) {
      const auto start = masses.begin() + first;
      const double each =
          std::accumulate(start, start + width, 0.0) /
          std::max(real(starts_[first + width] - starts_[first]), 1.0);
      for (Index cell = first; cell < first + width; ++cell)
        chances_[cell] += each / (kScales + 1);
    }
  }
}

}  // namespace jointtail
