#include "infinite.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace jointtail {
namespace {

// A mean is infinite if the response grows between these shares as fast as they
// fall.
constexpr std::array<double, 2> kFarShares{1e-20, 1e-40};

// An event's value of the greatest size, and NaN if none meets the condition.
double farthest(const Batch& batch, Index event) {
  double value = kNaN;
  for (Index i = batch.rows().start(event); i < batch.rows().start(event + 1);
       ++i) {
    if (!(std::abs(batch.values()[i]) <= std::abs(value)) &&
        !std::isnan(batch.values()[i]))
      value = batch.values()[i];
  }
  return value;
}

// For each of `draws`, the power of one over the share by which a response
// grows, and its sign, as some `tracks` of a `typical` event go out in a
// `tail`.
Vector growths(Inquiry& inquiry, Index response, Index typical,
               const std::vector<Index>& tracks, Tails tail,
               const std::vector<Index>& draws) {
  const Law& law = inquiry.law();
  Peaks peaks = law.blank_peaks(inquiry.question().columns, 2 * length(draws));
  for (Index i = 0; i < peaks.size(); ++i) {
    copy_event(inquiry.central().peaks(), typical, peaks, i);
    peaks.draws[i] = static_cast<int>(draws[i / 2]);
    for (const Index c : tracks)
      law.put_tail(c, tail, kFarShares[i % 2], i, peaks);
  }
  Chosen unweighted{{}, Vector(peaks.size(), 0.0)};
  Batch far(law, inquiry.question(), std::move(peaks), std::move(unweighted));
  far.evaluate(response);
  Vector powers;
  for (Index i = 0; i < far.size(); i += 2) {
    const double near = farthest(far, i);
    const double value = farthest(far, i + 1);
    const double power = std::abs(value) >= 1e149
                             ? kInf
                             : std::log(std::abs(value / near)) /
                                   std::log(kFarShares[0] / kFarShares[1]);
    powers.push_back(near != 0 && power > 0 ? std::copysign(power, value) : 0);
  }
  return powers;
}

}  // namespace

// The ways out are along one tail of one column, and along all of them.
std::vector<Infinite> infinite_means(Inquiry& inquiry, Index response) {
  const Law& law = inquiry.law();
  Batch& batch = inquiry.central();
  batch.evaluate(response);
  Vector met = batch.weights();
  for (Index i = 0; i < batch.size(); ++i)
    met[i] *= static_cast<double>(batch.maxima()[i] > -kInf);
  const Index typical = std::max_element(met.begin(), met.end()) - met.begin();
  std::vector<Index> all(kLawDraws);
  std::iota(all.begin(), all.end(), 0);

  std::vector<Infinite> ways(kLawDraws, Infinite::kNo);
  const auto follow = [&](const std::vector<Index>& tracks, Tails tail) {
    const Vector powers =
        growths(inquiry, response, typical, tracks, tail, all);
    for (Index b = 0; b < kLawDraws; ++b) {
      // Joint extremes are rarer than one column's, by the power 1 / eta.
      if (std::abs(powers[b]) < 1 ||
          (length(tracks) > 1 &&
           std::abs(powers[b]) * law.model()->eta(fit_draw(b)) < 1))
        continue;
      ways[b] =
          either(ways[b], powers[b] > 0 ? Infinite::kAbove : Infinite::kBelow);
    }
  };
  for (const Tails tail : {Tails::kUpper, Tails::kLower}) {
    std::vector<Index> fitted;
    for (Index c = 0; c < length(inquiry.question().columns); ++c) {
      const Index j = batch.peaks().columns[c];
      if (tail == Tails::kLower && !law.two_sided(j)) continue;
      fitted.push_back(c);
      // If the heaviest draw has a mean, they all have.
      const Index heaviest = law.heaviest_draw(j, tail, kFarShares[1]);
      if (std::abs(growths(inquiry, response, typical, {c}, tail,
                           {heaviest})[0]) >= 1)
        follow({c}, tail);
    }
    if (length(fitted) > 1 && law.model() != nullptr) follow(fitted, tail);
  }
  return ways;
}

double open_ends(Values& values, const std::vector<Infinite>& ways,
                 Measure::Kind kind) {
  double below = 0;
  double above = 0;
  for (Index b = 0; b < length(ways); ++b) {
    const bool up = ways[b] == Infinite::kAbove || ways[b] == Infinite::kBoth;
    const bool down =
        kind == Measure::Kind::kMean &&
        (ways[b] == Infinite::kBelow || ways[b] == Infinite::kBoth);
    above += static_cast<double>(up) / real(length(ways));
    below += static_cast<double>(down) / real(length(ways));
    if (values.draws.empty() || !(up || down)) continue;
    values.draws[b] = up && down ? kNaN : up ? kInf : -kInf;
    values.undefined += static_cast<Index>(up && down);
  }
  if (std::max(above, below) > 0.5)
    values.centre = below <= 0.5 ? kInf : above <= 0.5 ? -kInf : kNaN;
  return std::max(above, below);
}

}  // namespace jointtail
