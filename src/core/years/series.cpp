#include "series.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "../numerics/special.h"
#include "table.h"

namespace jointtail {
namespace {

// Normal scores of some shares. Those beyond the record are alike.
Eigen::MatrixXd scores_of(const Eigen::MatrixXd& shares, double events) {
  const double least = std::min(kTopStorms / events, 0.25);
  return shares.unaryExpr([&](double share) {
    return quick_normal_quantile(std::clamp(share, least, 1 - least));
  });
}

}  // namespace

Series::Series(Inquiry& inquiry, Calendar calendar,
               const std::vector<Index>& columns, double rate, double size)
    : inquiry_(inquiry), calendar_(std::move(calendar)) {
  for (const Index j : columns) {
    tracks_.push_back(2 * j);
    if (inquiry.law().two_sided(j)) tracks_.push_back(2 * j + 1);
  }
  Vector all(calendar_.record.rows);
  for (Index track = 0; track < 2 * calendar_.record.count; ++track) {
    for (Index row = 0; row < length(all); ++row) all[row] = value(row, track);
    least_.push_back(*std::min_element(all.begin(), all.end()));
    middles_.push_back(quantile(all, 0.5));
  }
  const double events = rate * real(calendar_.years);
  const double breadth = std::sqrt(std::min(real(length(tracks_)), 4.0));
  const Eigen::MatrixXd recorded = scores_of(find_storms(rate), events);
  const Eigen::MatrixXd fitted = scores_of(
      find_events(inquiry, rate, std::lround(size * breadth * kForcedYears)),
      events);
  coupling_ = Coupling(recorded, fitted, event_weights_, preferences_,
                       std::max(std::pow(events, -0.2), kLeastBandwidth) *
                           std::sqrt(0.75 * real(length(tracks_))));

  // Each event is forced into one year. The other years are plain.
  Random random(Seed{0}, 0);
  for (Index event = 0; event < length(events_); ++event) {
    const Severe& storm = storms_[coupling_.recorded_for(event, random)];
    add_year(storm.peak / calendar_.steps, storm.peak % calendar_.steps, event,
             random);
  }
  const Index plain =
      std::lround(size * kPlainYears / real(calendar_.years) + 0.5);
  for (Index i = 0; i < plain * calendar_.years; ++i)
    add_year(i % calendar_.years, 0, -1, random);
  for (double& weight : weights_)
    weight = real(length(paths_)) / (real(plain * calendar_.years) + weight);
}

Index Series::peak_step(const Period& period, Index track) const {
  Index best = period.from;
  for (Index step = period.from; step < period.to; ++step) {
    const Index row = calendar_.row(period.year, step);
    if (row >= 0 &&
        value(row, track) > value(calendar_.row(period.year, best), track))
      best = step;
  }
  return best;
}

Eigen::MatrixXd Series::find_storms(double rate) {
  std::vector<Period> all;
  for (Index step = 0, last = -1; step < calendar_.years * calendar_.steps;
       ++step) {
    const Index row = calendar_.row(0, step);
    if (row < 0) continue;
    // A row that is repeated across a gap stays in its storm, if it has one.
    if (calendar_.event_of_row[row] != last || !inquiry_.law().storms())
      all.push_back({0, step, 0});
    last = calendar_.event_of_row[row];
    all.back().to = step + 1;
  }
  const auto peak = [&](const Period& period, Index track) {
    return value(calendar_.row(period.year, peak_step(period, track)), track);
  };
  const double events = rate * real(calendar_.years);
  Eigen::MatrixXd shares(length(tracks_), length(all));
  Vector peaks(all.size());
  for (Index t = 0; t < length(tracks_); ++t) {
    for (Index i = 0; i < length(all); ++i) peaks[i] = peak(all[i], tracks_[t]);
    const Vector own = shares_beyond(peaks, Vector(all.size(), 1 / events));
    shares.row(t) = Eigen::RowVectorXd::Map(own.data(), length(own));
  }
  Eigen::RowVectorXd::Map(peaks.data(), length(peaks)) =
      shares.colwise().minCoeff();
  const std::vector<Index> order = ascending(peaks);
  const auto count = static_cast<Index>(
      std::min({std::max(real(calendar_.years) * kReplacedStorms *
                             real(1 + length(tracks_)),
                         real(calendar_.extremes)),
                real(calendar_.years) * kMostReplacedInYear, kMostReplaced,
                events, real(length(all))}));
  storms_of_year_.resize(calendar_.years);
  recorded_peaks_.resize(length(middles_), count);
  Eigen::MatrixXd kept(length(tracks_), count);
  for (Index i = 0; i < count; ++i) {
    const Period& period = all[order[i]];
    Index main = 0;
    (kept.col(i) = shares.col(order[i])).minCoeff(&main);
    storms_.push_back({period, peak_step(period, tracks_[main])});
    for (Index year = period.from / calendar_.steps;
         year * calendar_.steps < period.to; ++year)
      storms_of_year_[year].push_back(i);
    for (Index track = 0; track < length(middles_); ++track)
      recorded_peaks_(track, i) = peak(period, track);
  }
  return kept;
}

Eigen::MatrixXd Series::peaks_of(const std::vector<Index>& events,
                                 Index draw) const {
  const Rows rows =
      inquiry_.law().rows(inquiry_.peaks(events, draw), std::nullopt);
  Eigen::MatrixXd peaks(length(middles_), length(events));
  for (Index j = 0; j < calendar_.record.count; ++j) {
    const double* values = &rows.values[j * rows.size()];
    for (Index e = 0; e < length(events); ++e) {
      const auto ends = std::minmax_element(values + rows.start(e),
                                            values + rows.start(e + 1));
      peaks(2 * j, e) = *ends.second;
      peaks(2 * j + 1, e) = -*ends.first;
    }
  }
  return peaks;
}

std::vector<Index> Series::replaced_storms() const {
  if (!inquiry_.law().storms()) return {};
  std::vector<Index> positions(inquiry_.law().storms()->count(), -1);
  for (Index s = 0; s < length(storms_); ++s)
    positions[calendar_.event_of_row[calendar_.row(0, storms_[s].peak)] - 1] =
        s;
  return positions;
}

// The law's most severe events have the same rate as the storms that they
// replace. About `count` are kept, well spread in the log of their rarity.
// The rarer one is, the more surely it keeps the course that the law gives it.
Eigen::MatrixXd Series::find_events(Inquiry& inquiry, double rate,
                                    Index count) {
  Batch& batch = inquiry.central();
  const Eigen::MatrixXd peaks = peaks_of(batch.events(), kCentral);
  Eigen::MatrixXd shares(length(tracks_), batch.size());
  Vector severity(batch.size(), kInf);
  Vector rarity = severity;
  Vector kinds(batch.size(), 0.0);
  const auto note_rarity = [&](const Vector& values, Index kind) {
    const Vector own = shares_beyond(values, batch.weights());
    for (Index e = 0; e < batch.size(); ++e) {
      if (own[e] < rarity[e]) rarity[e] = own[e], kinds[e] = real(kind);
    }
    return Eigen::RowVectorXd::Map(own.data(), length(own)).eval();
  };
  Vector values(batch.size());
  for (Index t = 0; t < length(tracks_); ++t) {
    for (Index e = 0; e < batch.size(); ++e) values[e] = peaks(tracks_[t], e);
    shares.row(t) = note_rarity(values, t);
  }
  severity = rarity;
  for (Index r = 0; r < inquiry.question().responses; ++r) {
    batch.evaluate(r);
    note_rarity(batch.maxima(), length(tracks_) + r);
  }

  const double mass = real(length(storms_)) / (rate * real(calendar_.years));
  const auto rareness = [&](Index e) {
    return mass / (rarity[e] + 1 / (kRarestForced * rate));
  };
  Vector weights(batch.size(), 0.0);
  Vector sizes = weights;
  double left = mass;
  for (const Index e : ascending(severity)) {
    left -= weights[e] = std::min(batch.weights()[e], left);
    sizes[e] = weights[e] * std::pow(rareness(e), kForcedPower);
    kinds[e] += rarity[e] / 2;
  }
  const Vector copies = inclusions(sizes, count, kInf);
  std::vector<Index> kept;
  double owed = 0.5;
  for (const Index e : ascending(kinds)) {
    const double whole = std::floor(owed += copies[e]);
    owed -= whole;
    for (Index copy = 0; real(copy) < whole; ++copy) {
      kept.push_back(e);
      event_weights_.push_back(weights[e] /
                               (copies[e] < 1 ? copies[e] : whole));
    }
  }
  const double total = sum(event_weights_);
  const std::vector<Index> replaced = replaced_storms();
  Eigen::MatrixXd own(length(tracks_), length(kept));
  for (Index i = 0; i < length(kept); ++i) {
    own.col(i) = shares.col(kept[i]);
    event_weights_[i] /= total;
    events_.push_back(batch.events()[kept[i]]);
    preferences_.push_back(
        {replaced.empty() ? -1 : replaced[batch.peaks().donors[kept[i]]],
         kLoyalty * rareness(kept[i])});
  }
  return own;
}

// The path goes through a cell, and an event may be `forced` into the storm
// that peaks there. What is kept in `weights_` for now is the number of forced
// years that would be like this one, for each plain one.
void Series::add_year(Index year, Index step, Index forced, Random& random) {
  const Path& path =
      paths_.emplace_back(calendar_.path_through(year, step, random));
  std::vector<Replaced>& replaced = replaced_.emplace_back();
  double favoured = 0;
  for (const Period& period : path) {
    for (const Index s : storms_of_year_[period.year]) {
      const Severe& storm = storms_[s];
      const Index start = period.year * calendar_.steps;
      const Period part{period.year,
                        std::max(period.from, storm.period.from - start),
                        std::min(period.to, storm.period.to - start)};
      if (part.from >= part.to) continue;
      const bool peaks = part.holds(storm.peak - start);
      const Index event = forced >= 0 && peaks && storm.peak - start == step
                              ? forced
                              : coupling_.fitted_for(s, random);
      replaced.push_back({s, part, event});
      if (peaks) favoured += 1 / event_weights_[event];
    }
  }
  weights_.push_back(favoured * real(calendar_.years) / real(length(storms_)));
}

Vector Series::weights(Index draw) const {
  if (draw == kCentral) return weights_;
  Vector weights = calendar_.reweighted(paths_, draw);
  for (Index i = 0; i < length(weights); ++i) weights[i] *= weights_[i];
  return weights;
}

YearRows Series::rows(const std::vector<Index>& years, Index draw,
                      const std::vector<Index>& columns) const {
  YearRows rows;
  std::vector<Index> events;
  for (const Index year : years) {
    for (const Period& period : paths_[year]) {
      for (Index step = period.from; step < period.to; ++step) {
        const Index row = calendar_.row(period.year, step);
        if (row < 0) continue;
        rows.sources.push_back(static_cast<int>(row));
        rows.steps.push_back(static_cast<int>(step));
      }
    }
    rows.ends.push_back(static_cast<int>(rows.steps.size()));
    for (const Replaced& part : replaced_[year])
      events.push_back(events_[part.event]);
  }
  const Eigen::MatrixXd peaks = peaks_of(events, draw);
  rows.values.resize(rows.steps.size() * columns.size());
  for (Index c = 0; c < length(columns); ++c) {
    const Index up = 2 * columns[c];
    const Law& law = inquiry_.law();
    const double middle = law.two_sided(up / 2) ? middles_[up] : -kInf;
    const bool whole = law.side(up / 2, false).effect.whole;
    double* values = &rows.values[c * length(rows.steps)];
    for (Index i = 0; i < length(rows.steps); ++i)
      values[i] = calendar_.record.value(rows.sources[i], up / 2);
    for (Index y = 0, e = 0; y < length(years); ++y) {
      const auto first = rows.steps.begin() + (y > 0 ? rows.ends[y - 1] : 0);
      const auto last = rows.steps.begin() + rows.ends[y];
      for (const Replaced& part : replaced_[years[y]]) {
        const auto stretch = [&](Index track) {
          return Stretch(recorded_peaks_(track, part.storm), peaks(track, e),
                         middles_[track], least_[track], kStretchedFrom);
        };
        const Stretch rising = stretch(up);
        const Stretch falling = stretch(up + 1);
        for (auto step = std::lower_bound(first, last, part.period.from);
             step != last && *step < part.period.to; ++step) {
          double& own = values[step - rows.steps.begin()];
          own = rising(own) > middle ? rising(own) : -falling(-own);
          if (whole) own = std::ceil(own - 0.5);
        }
        ++e;
      }
    }
  }
  return rows;
}

}  // namespace jointtail
