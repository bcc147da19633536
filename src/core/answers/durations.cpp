#include "durations.h"

#include <algorithm>
#include <cmath>

#include "../numerics/special.h"
#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

// An event that holds in more of the rows than this is the usual state.
constexpr double kUsualState = 0.5;

double rarity_of(double p) {
  return std::log(-std::log(std::clamp(p, 1e-300, 0.9)));
}

}  // namespace

double Durations::Rung::log_rows() const { return std::log(rows / episodes); }

double Durations::Rung::log_unjoined() const {
  return log_rows() + std::log1p(-std::min(filled, 0.5));
}

Durations::Durations(const Scores& scores)
    : single_rows_(scores.clock().reach < 0) {
  if (single_rows_ || scores.admitted() == 0) return;
  climb(scores);
  extrapolate();
}

// Rungs are a factor sqrt(2) apart, so that no one of them matters much.
void Durations::climb(const Scores& scores) {
  const Clock& clock = scores.clock();
  const Vector& values = scores.values();
  std::vector<Index> kept;
  Vector waits;
  for (Index row = 0; row < length(values); ++row) {
    if (values[row] == -kInf) continue;
    if (!kept.empty()) waits.push_back(clock.at[row] - clock.at[kept.back()]);
    kept.push_back(row);
  }
  // Where values are missing or come at a slower step, a row stands for the
  // time until the next one. A longer wait is an outage.
  double reach = clock.reach;
  if (clock.regular && !waits.empty()) {
    const double usual = quantile(waits, 0.5);
    if (usual > 1.5 * clock.step) reach = std::max(reach, 1.25 * usual);
    double total = 0;
    for (const double wait : waits) total += wait <= reach ? wait : usual;
    thinning_ = std::max(total / real(length(waits)) / clock.step, 1.0);
  }
  const double n = real(scores.size());
  for (double depth = n / 2; depth >= 1; depth /= std::sqrt(2.0)) {
    const double level = std::max(scores.column().top(std::lround(depth) - 1),
                                  std::nextafter(kNever, 0));
    kept.erase(std::remove_if(kept.begin(), kept.end(),
                              [&](Index row) { return values[row] < level; }),
               kept.end());
    const double rows = real(length(kept));
    if (!ladder_.empty() && rows == ladder_.back().rows) continue;
    double episodes = 0;
    double squares = 0;
    for (Index begin = 0, end = 1; begin < length(kept); begin = end++) {
      while (end < length(kept) &&
             clock.at[kept[end]] - clock.at[kept[end - 1]] <= reach)
        ++end;
      ++episodes;
      squares += square(real(end - begin));
    }
    ladder_.push_back(
        {rarity_of(rows / n), rows, episodes,
         std::max(squares * episodes / square(rows) - 1, 0.05),
         (rows + episodes * reach / (clock.step * thinning_)) / n});
  }
}

// Every weight moves smoothly with the counts, so that two events that are
// nearly the same get nearly the same duration.
void Durations::extrapolate() {
  const auto apart = [](const Rung& rung) {
    return ramp(rung.filled, 1.2 * kCrowded, 0.8 * kCrowded);
  };
  double most = 0;
  for (const Rung& rung : ladder_)
    most = std::max(most, apart(rung) * rung.episodes);
  if (most == 0) return;
  // The line is anchored on the rarest rungs that still have many episodes.
  const double wanted = std::min(kTrustedEpisodes, 0.8 * most);
  Vector weights(ladder_.size(), 0.0);
  double passed = 0;
  for (Index i = length(ladder_) - 1; i >= 0; --i) {
    const double enough =
        std::max(passed, ramp(apart(ladder_[i]) * ladder_[i].episodes,
                              0.6 * wanted, 1.2 * wanted));
    weights[i] = enough - passed;
    passed = enough;
  }
  double unevenness = 0;
  middle_ = 0;
  for (Index i = 0; i < length(ladder_); ++i) {
    const double weight = weights[i] / passed;
    middle_ += weight * ladder_[i].rarity;
    height_ += weight * ladder_[i].log_unjoined();
    height_variance_ += weight * ladder_[i].unevenness / ladder_[i].episodes;
    unevenness += weight * ladder_[i].unevenness;
  }
  // Each step up the ladder has an error of its own, from the episodes that it
  // loses.
  double precision = 1 / square(kDurationPowerSd);
  double pull = kDurationPowerMean * precision;
  for (Index i = 0; i + 1 < length(ladder_); ++i) {
    const Rung& from = ladder_[i];
    const Rung& to = ladder_[i + 1];
    const double weight = apart(from) * ramp(to.episodes, 2, 10) *
                          ramp(from.episodes, 5 * wanted, 2.5 * wanted) *
                          from.episodes / (0.3 * unevenness);
    const double run = to.rarity - from.rarity;
    precision += weight * run * run;
    pull += weight * run * (from.log_unjoined() - to.log_unjoined());
  }
  power_ = std::clamp(pull / precision, 0.0, kSteepestDuration);
  power_variance_ = 1 / precision + square(kDurationDoubt);
}

Duration Durations::at(double p) const {
  if (single_rows_) return {};
  if (std::isnan(middle_) || p > kUsualState) return {kNaN, kNaN};
  const double x = rarity_of(p);
  const double beyond = std::max(x - middle_, 0.0);
  Index i = 0;
  while (i + 2 < length(ladder_) && ladder_[i + 1].rarity < x) ++i;
  const Rung& from = ladder_[i];
  const Rung& to = ladder_[std::min(i + 1, length(ladder_) - 1)];
  const double part =
      to.rarity > from.rarity
          ? std::clamp((x - from.rarity) / (to.rarity - from.rarity), 0.0, 1.0)
          : 0;
  const auto between = [&](double a, double b) { return a + part * (b - a); };
  // The line takes over from the record's own durations over a short stretch.
  constexpr double kHandover = 0.15;
  const double line = ramp(x, middle_ - kHandover, middle_);
  const double joined = -std::log1p(
      -std::min(between(from.filled, to.filled) *
                    std::min(p / std::exp(-std::exp(to.rarity)), 1.0),
                0.5));
  const double logs =
      std::max((1 - line) * between(from.log_rows(), to.log_rows()) +
                   line * (height_ + joined - power_ * (x - middle_)),
               0.0);
  const double variance = (1 - line) * between(from.unevenness / from.episodes,
                                               to.unevenness / to.episodes) +
                          line * height_variance_ +
                          square(beyond) * power_variance_;
  // No episode is shorter than a row, which bounds the doubt about short ones.
  return {thinning_ * std::exp(logs),
          std::min(std::sqrt(variance), logs + std::max(height_, 0.0) / 2)};
}

double Durations::probability(double rate) const {
  double p = rate;
  for (int step = 0; step < 30 && !std::isnan(p); ++step) p = rate * at(p).rows;
  return p <= kUsualState || single_rows_ ? p : kNaN;
}

Interval episode_rate(Interval probability, Duration duration,
                      double confidence) {
  const double estimate = probability.estimate;
  const double extra =
      std::isnan(confidence)
          ? 0
          : normal_quantile((1 - confidence) / 2) * duration.error;
  const auto moved = [&](double end, double side) {
    if (!(estimate > 0 && end > 0)) return end / duration.rows;
    const double own = std::abs(std::log(end / estimate));
    return end * std::exp(side * (std::hypot(own, extra) - own)) /
           duration.rows;
  };
  return {estimate / duration.rows, moved(probability.lower, -1),
          moved(probability.upper, 1)};
}

}  // namespace jointtail
