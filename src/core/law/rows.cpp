// From the peaks of events to their rows.
#include <cmath>

#include "law.h"

namespace jointtail {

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
    const Index shift = peaks.places[event] - storms()->peak(donor, 0) +
                        record * storms()->tracks.rows;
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

void Law::add_storm_rows(const Peaks& peaks, Index c,
                         const std::vector<int>& contexts, Rows& rows) const {
  const Index j = peaks.columns[c];
  const bool both = two_sided(j);
  const Effect& up = side(j, false).effect;
  const Effect& down = side(j, both).effect;
  double* values = &rows.values[c * rows.size()];
  for (Index event = 0; event < peaks.size(); ++event) {
    const double upper = peaks.upper[c * peaks.size() + event];
    const double lower = both ? peaks.lower[c * peaks.size() + event] : kNaN;
    const Index up_draw = margin_draw(j, false, peaks.draws[event]);
    const Index down_draw = margin_draw(j, both, peaks.draws[event]);
    const Storms& record = *storms();
    const auto stretched = [&](Index track, double peak) {
      const Index top = record.peak(peaks.donors[event], track);
      const Stretch stretch(record.tracks.value(top, track), peak,
                            record.middles[track], record.least[track],
                            kStretchedFrom);
      return [&record, track, top, peak, stretch](Index source) {
        return source == top ? peak
                             : stretch(record.tracks.value(source, track));
      };
    };
    const auto rising = stretched(j, upper);
    const auto falling = stretched(both ? lower_track(j) : j, lower);
    const double middle = both ? record.middles[j] : -kInf;
    for (Index i = rows.starts[event]; i < rows.starts[event + 1]; ++i) {
      const double residual = rising(rows.sources[i]);
      values[i] = residual > middle ? up.value(up_draw, contexts[i], residual)
                                    : -down.value(down_draw, contexts[i],
                                                  falling(rows.sources[i]));
    }
    // Where covariates change the share of a point mass, as of dry days, the
    // calm rows on either side of it stand for more or for less time.
    for (Index i = rows.starts[event];
         i < rows.starts[event + 1] && !up.above_atom.empty(); ++i) {
      if (record.calm[rows.sources[i]] == 0) continue;
      const double factor = up.share_factor(up_draw, contexts[i]);
      rows.spans[i] *= values[i] > up.atom ? factor
                                           : (1 - factor * up.share_above) /
                                                 (1 - up.share_above);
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
