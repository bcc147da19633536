#include "scenarios.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

// Each row's chance of being chosen, but for a common factor.
Vector chances_of(const Batch& batch, Extent extent) {
  const Rows& rows = batch.rows();
  Vector chances(rows.size(), 0.0);
  for (Index event = 0; event < batch.size(); ++event) {
    for (Index i = rows.start(event); i < rows.start(event + 1); ++i) {
      if (std::isnan(batch.values()[i])) continue;
      chances[i] = extent == Extent::kRow ? batch.row_weights()[i]
                                          : batch.weights()[event];
      if (extent == Extent::kStorm) break;
    }
  }
  return chances;
}

// Where a scenario comes from, and its place in the result.
struct Origin {
  Index event;  // of the sampler
  Index row;    // within that event
  Index place;
};

// Puts an event of a batch, and one of its rows, in the result.
void keep(const Batch& batch, Index event, const Origin& origin,
          Scenarios& result) {
  copy_event(batch.peaks(), event, result.peaks, origin.place);
  const Rows& rows = batch.rows();
  for (Index c = 0; c < length(result.peaks.columns); ++c) {
    result.values[c * result.peaks.size() + origin.place] =
        rows.values[c * rows.size() + rows.start(event) + origin.row];
  }
}

// A move that leaves the condition is tried again, a few times.
void move_apart(const Inquiry& inquiry, Index draw, std::vector<Origin> open,
                Random& random, Scenarios& result) {
  constexpr int kTries = 3;
  for (int attempt = 0; attempt < kTries && !open.empty(); ++attempt) {
    std::vector<Index> events;
    events.reserve(open.size());
    for (const Origin& origin : open) events.push_back(origin.event);
    const auto moved = inquiry.moved(draw, std::move(events), random);
    moved->evaluate(0);
    std::vector<Origin> left;
    for (Index i = 0; i < length(open); ++i) {
      if (moved->weights()[i] == 0 ||
          std::isnan(moved->values()[moved->rows().start(i) + open[i].row])) {
        left.push_back(open[i]);
      } else {
        keep(*moved, i, open[i], result);
      }
    }
    open = std::move(left);
  }
}

}  // namespace

// The draws take equal turns, and each resamples its events systematically. One
// in which the condition is impossible passes its turn on.
Scenarios scenarios_of(const Law& law, const Question& question, Index count,
                       Extent extent, const Effort& effort) {
  const bool central = effort.varied == Varied::kNothing;
  Inquiry inquiry(law, question, {Measure::Kind::kMean, {}}, effort,
                  central ? count : 0);
  Random random(effort.seed, -1);
  std::vector<Index> places(count);
  std::iota(places.begin(), places.end(), 0);
  shuffle(places, random);
  std::vector<Index> draws(central ? 1 : kLawDraws);
  std::iota(draws.begin(), draws.end(), central ? kCentral : 0);
  shuffle(draws, random);

  Scenarios result{law.blank_peaks(question.columns, count),
                   Vector(count * length(question.columns)), inquiry.error()};
  for (Index turn = 0; !places.empty(); ++turn) {
    if (turn == length(draws) && length(places) == count) return {};
    const Index draw = draws[turn % length(draws)];
    // On common events, the draws' errors would not average out.
    if (!central) inquiry.renew_common();
    const auto drawn = central ? nullptr : inquiry.drawn(draw);
    Batch& batch = central ? inquiry.central() : *drawn;
    batch.evaluate(0);
    const Vector chances = chances_of(batch, extent);
    const Index turns = length(draws) - turn % length(draws);
    const Index left = length(places) - (length(places) + turns - 1) / turns;
    const double step = sum(chances) / real(length(places) - left);
    std::vector<Origin> origins;
    double owed = step * random.uniform();
    for (Index event = 0; event < batch.size() && step > 0; ++event) {
      const Index first = batch.rows().start(event);
      for (Index i = first; i < batch.rows().start(event + 1); ++i) {
        for (owed += chances[i]; owed >= step && length(places) > left;
             owed -= step) {
          origins.push_back({batch.events()[event], i - first, places.back()});
          places.pop_back();
          keep(batch, event, origins.back(), result);
        }
      }
      if (length(origins) >= batch.size() || event + 1 == batch.size())
        move_apart(inquiry, draw, std::exchange(origins, {}), random, result);
    }
  }
  return result;
}

}  // namespace jointtail
