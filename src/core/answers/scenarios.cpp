#include "scenarios.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

// Each row's chance of being chosen. Every set that meets the condition has the
// same in all.
Vector chances_of(const Batch& batch, Extent extent) {
  const Rows& rows = batch.rows();
  Vector chances(rows.size(), 0.0);
  for (Index first = 0; first < batch.peaks().size(); first += batch.each()) {
    double total = 0;
    for (Index event = first; event < first + batch.each(); ++event) {
      for (Index i = rows.start(event); i < rows.start(event + 1); ++i) {
        if (std::isnan(batch.values()[i])) continue;
        total += chances[i] = extent == Extent::kRow ? batch.row_weights()[i]
                                                     : batch.weights()[event];
        if (extent == Extent::kStorm) break;
      }
    }
    for (Index i = rows.start(first);
         total > 0 && i < rows.start(first + batch.each()); ++i)
      chances[i] /= total;
  }
  return chances;
}

// Systematic resampling, in a random order.
std::vector<Index> resampled(const Vector& chances, Index count,
                             Random& random) {
  const double step = sum(chances) / real(count);
  std::vector<Index> rows;
  double next = step * random.uniform();
  double reached = 0;
  for (Index i = 0; i < length(chances); ++i) {
    for (reached += chances[i]; next < reached; next += step) rows.push_back(i);
  }
  rows.resize(count, rows.back());
  for (Index i = count - 1; i > 0; --i)
    std::swap(rows[i], rows[random.below(i + 1)]);
  return rows;
}

// Puts an event of a batch, and one of its rows, in a `place` of the result.
void keep(const Batch& batch, Index event, Index row, Index place,
          Scenarios& result) {
  const Peaks& from = batch.peaks();
  Peaks& to = result.peaks;
  for (Index c = 0; c < length(to.columns); ++c) {
    const Index cell = c * to.size() + place;
    to.upper[cell] = from.upper[c * from.size() + event];
    if (!to.lower.empty()) to.lower[cell] = from.lower[c * from.size() + event];
    result.values[cell] = batch.rows().values[c * batch.rows().size() + row];
  }
  to.draws[place] = from.draws[event];
  to.places[place] = from.places[event];
  if (!to.donors.empty()) to.donors[place] = from.donors[event];
}

}  // namespace

Scenarios scenarios_of(const Law& law, const Question& question, Index count,
                       Extent extent, Varied varied, Seed seed,
                       const Runtime& runtime) {
  const bool central = varied == Varied::kNothing;
  const Index room = law.storms() ? kFewestEvents : kMostEvents;
  Inquiry inquiry(law, question, {Measure::Kind::kMean, {}}, varied, runtime,
                  seed, central ? std::min(count, room) : 0);
  Random random(seed, -1);
  Chosen pool;
  std::unique_ptr<Batch> drawn;
  if (central) {
    pool.events.resize(inquiry.events().size());
    std::iota(pool.events.begin(), pool.events.end(), 0);
    pool.draws.assign(pool.events.size(), kCentral);
  } else {
    Inquiry::Drawn all = inquiry.drawn(
        std::max(inquiry.strata(), std::min(count, room) / kLawDraws), &random);
    pool = std::move(all.chosen);
    drawn = std::make_unique<Batch>(
        law, question, inquiry.sampler().peaks(inquiry.events(), pool),
        std::move(all.weights), kLawDraws);
  }
  Batch& batch = central ? inquiry.central() : *drawn;
  batch.evaluate(0);
  const Vector chances = chances_of(batch, extent);
  if (!(sum(chances) > 0)) return {};

  Scenarios result{inquiry.sampler().sized(count),
                   Vector(count * length(question.columns)), inquiry.error()};
  // Each scenario's event in the pool, and its row within that event.
  std::vector<std::array<Index, 2>> origins;
  const std::vector<Index>& starts = batch.rows().starts;
  for (const Index row : resampled(chances, count, random)) {
    const Index event =
        starts.empty() ? row
                       : std::upper_bound(starts.begin(), starts.end(), row) -
                             starts.begin() - 1;
    keep(batch, event, row, length(origins), result);
    origins.push_back({event, row - batch.rows().start(event)});
  }

  // A move that leaves the condition is tried again, a few times.
  constexpr int kTries = 3;
  const Index at_once = law.storms() ? 4 * kFewestEvents : kMostEvents;
  for (Index first = 0; first < count; first += at_once) {
    std::vector<Index> open(std::min(at_once, count - first));
    std::iota(open.begin(), open.end(), first);
    for (int attempt = 0; attempt < kTries && !open.empty(); ++attempt) {
      Chosen chosen;
      for (const Index place : open) {
        chosen.events.push_back(pool.events[origins[place][0]]);
        chosen.draws.push_back(pool.draws[origins[place][0]]);
      }
      Batch moved(law, question,
                  inquiry.sampler().peaks(inquiry.events(), chosen, &random),
                  Vector(open.size(), 1.0));
      moved.evaluate(0);
      std::vector<Index> left;
      for (Index i = 0; i < length(open); ++i) {
        const Index row = moved.rows().start(i) + origins[open[i]][1];
        if (std::isnan(moved.values()[row])) {
          left.push_back(open[i]);
        } else {
          keep(moved, i, row, open[i], result);
        }
      }
      open = std::move(left);
    }
  }
  return result;
}

}  // namespace jointtail
