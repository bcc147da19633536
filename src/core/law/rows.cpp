// From the shares of events to their peaks, and on to their rows.
#include <algorithm>
#include <array>
#include <cmath>

#include "law.h"

namespace jointtail {

std::vector<Index> Law::tracks_of(const std::vector<Index>& columns) const {
  if (!storms()) return columns;
  std::vector<Index> all;
  for (const Index j : columns) {
    all.push_back(track_of(j, turned(j)));
    if (two_sided(j) && !closed(j)) all.push_back(track_of(j, !turned(j)));
  }
  return all;
}

Index Law::place_of(Index row, Index donor, Index place) const {
  const Index record = length(context_of_row());
  return ((place + row - storms()->peak(donor, 0)) % record + record) % record;
}

Peaks Law::blank_peaks(const std::vector<Index>& columns, Index count) const {
  const bool lower = std::any_of(columns.begin(), columns.end(),
                                 [&](Index j) { return two_sided(j); });
  return {columns,
          Vector(count * length(columns), kNaN),
          Vector(lower ? count * length(columns) : 0, kNaN),
          std::vector<int>(count),
          std::vector<int>(storms() ? count : 0),
          std::vector<int>(count)};
}

void copy_event(const Peaks& from, Index event, Peaks& to, Index position) {
  for (Index c = 0; c < length(to.columns); ++c) {
    const Index cell = c * to.size() + position;
    to.upper[cell] = from.upper[c * from.size() + event];
    if (!to.lower.empty()) to.lower[cell] = from.lower[c * from.size() + event];
  }
  to.draws[position] = from.draws[event];
  to.places[position] = from.places[event];
  if (!to.donors.empty()) to.donors[position] = from.donors[event];
}

void Law::put_tail(Index c, Tails tail, double p, Index position,
                   Peaks& peaks) const {
  const Index j = peaks.columns[c];
  const Index cell = c * peaks.size() + position;
  const bool lower = tail == Tails::kLower;
  if (lower && !storms()) peaks.upper[cell] = kNaN;
  Index place = peaks.places[position];
  if (storms() && side(j, lower).effect.moves_atom()) {
    const Index donor = peaks.donors[position];
    place = place_of(storms()->peak(donor, track_of(j, lower)), donor, place);
  }
  (lower ? peaks.lower : peaks.upper)[cell] = side(j, lower).residual(
      margin_draw(j, lower, peaks.draws[position]), context_of_row()[place], p);
}

void Law::put(const EventShares& event, Index position, Peaks& peaks) const {
  peaks.draws[position] = static_cast<int>(event.draw);
  peaks.places[position] = event.place;
  if (storms()) peaks.donors[position] = event.donor;
  for (Index c = 0; c < length(peaks.columns); ++c) {
    const Index j = peaks.columns[c];
    const Share share = event.shares[j];
    if (two_sided(j) && !storms()) {
      put_tail(c, closed(j) ? Tails::kLower : share.tail(),
               closed(j) ? share.mirrored().above() : share.near(), position,
               peaks);
      continue;
    }
    if (!closed(j)) put_tail(c, Tails::kUpper, share.above(), position, peaks);
    if (two_sided(j))
      put_tail(c, Tails::kLower, event.shares[lower_tracks_[j]].above(),
               position, peaks);
  }
}

// A storm's rows have the covariates of consecutive rows of the record, with
// its first peak at the event's own place.
void Law::lay_out(const Peaks& peaks, Rows& rows) const {
  const Outline& outline = storms()->outline;
  const Index record = length(context_of_row());
  rows.starts.push_back(0);
  for (const int donor : peaks.donors) {
    rows.starts.push_back(rows.starts.back() + outline.starts[donor + 1] -
                          outline.starts[donor]);
  }
  rows.places.assign(rows.starts.back(), 0);
  rows.sources.resize(rows.places.size());
  rows.spans.resize(rows.places.size());
  for (Index event = 0; event < peaks.size(); ++event) {
    const Index donor = peaks.donors[event];
    const Index first = rows.starts[event];
    const Index count = rows.starts[event + 1] - first;
    std::copy_n(&outline.rows[outline.starts[donor]], count,
                &rows.sources[first]);
    std::copy_n(&outline.spans[outline.starts[donor]], count,
                &rows.spans[first]);
    const Index shift = place_of(0, donor, peaks.places[event]);
    for (Index i = first; i < first + count && record > 1; ++i)
      rows.places[i] = static_cast<int>((rows.sources[i] + shift) % record);
  }
}

// Where an event is one row, it is in one tail or the other.
void Law::add_single_rows(const Peaks& peaks, Index c,
                          const std::vector<int>& contexts, Rows& rows) const {
  const Index j = peaks.columns[c];
  const std::array<const Effect*, 2> effects{&side(j, false).effect,
                                             &side(j, two_sided(j)).effect};
  const double* upper = &peaks.upper[c * peaks.size()];
  const std::array<const double*, 2> residuals{
      upper, two_sided(j) ? &peaks.lower[c * peaks.size()] : upper};
  double* values = &rows.values[c * rows.size()];
  for (Index i = 0; i < peaks.size(); ++i) {
    const bool lower = std::isnan(upper[i]);
    const auto tail = static_cast<Index>(lower);
    values[i] = real(1 - 2 * tail) *
                effects[tail]->value(margin_draw(j, lower, peaks.draws[i]),
                                     contexts[i], residuals[tail][i]);
  }
}

// A row is in the tail that the column was turned to, unless that leaves it
// below the median and the other tail goes on from there.
void Law::add_storm_rows(const Peaks& peaks, Index c,
                         const std::vector<int>& contexts, Rows& rows) const {
  const Index j = peaks.columns[c];
  const Storms& record = *storms();
  const bool open = two_sided(j) && !closed(j);
  const bool first = turned(j);
  const bool second = first != open;
  const double sign = first ? -1 : 1;
  const double middle = open ? record.middles[track_of(j, first)] : -kInf;
  const Effect& own = side(j, first).effect;
  const Effect& other = side(j, second).effect;
  double* values = &rows.values[c * rows.size()];
  for (Index event = 0; event < peaks.size(); ++event) {
    const auto stretched = [&](bool lower) {
      const Index track = track_of(j, lower);
      const double peak =
          (lower ? peaks.lower : peaks.upper)[c * peaks.size() + event];
      const Index top = record.peak(peaks.donors[event], track);
      const Stretch stretch(record.tracks.value(top, track), peak,
                            record.middles[track], record.least[track],
                            kStretchedFrom);
      return [&record, track, top, peak, stretch](Index source) {
        return source == top ? peak
                             : stretch(record.tracks.value(source, track));
      };
    };
    const auto rising = stretched(first);
    const auto falling = stretched(second);
    const Index draw = margin_draw(j, first, peaks.draws[event]);
    const Index other_draw = margin_draw(j, second, peaks.draws[event]);
    for (Index i = rows.starts[event]; i < rows.starts[event + 1]; ++i) {
      const double residual = rising(rows.sources[i]);
      values[i] =
          sign * (residual > middle ? own.value(draw, contexts[i], residual)
                                    : -other.value(other_draw, contexts[i],
                                                   falling(rows.sources[i])));
    }
    // Where covariates change the share of a point mass, as of dry days, the
    // calm rows on either side of it stand for more or for less time. The peak
    // does not, since that share has already moved its level.
    const Index peak_row = record.peak(peaks.donors[event], track_of(j, first));
    for (Index i = rows.starts[event];
         i < rows.starts[event + 1] && own.moves_atom(); ++i) {
      if (record.calm[rows.sources[i]] == 0 || rows.sources[i] == peak_row)
        continue;
      const double factor = own.share_factor(draw, contexts[i]);
      rows.spans[i] *= sign * values[i] > own.atom
                           ? factor
                           : (1 - factor * own.regression->share_above) /
                                 (1 - own.regression->share_above);
    }
  }
}

Rows Law::rows(const Peaks& peaks, std::optional<Index> context) const {
  Rows rows;
  if (storms()) {
    lay_out(peaks, rows);
  } else {
    rows.places = peaks.places;
  }
  std::vector<int> contexts(rows.size(), static_cast<int>(context.value_or(0)));
  if (context) rows.places = contexts;
  for (Index i = 0;
       i < rows.size() && !context && length(context_weights()) > 1; ++i)
    contexts[i] = context_of_row()[rows.places[i]];
  rows.values.resize(rows.size() * length(peaks.columns));
  for (Index c = 0; c < length(peaks.columns); ++c) {
    if (storms()) {
      add_storm_rows(peaks, c, contexts, rows);
    } else {
      add_single_rows(peaks, c, contexts, rows);
    }
  }
  return rows;
}

}  // namespace jointtail
