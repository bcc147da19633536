#include "bootstrap.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "../numerics/random.h"
#include "../numerics/summaries.h"

namespace jointtail {
namespace {

// A donor's weights are a run of one long table, from a place of its own.
constexpr Index kTableSize = 32768;
constexpr Index kLabelStride = 7919;

// A table for each of kBootstrapShapes, one after another. They rise and fall
// together, so that a donor is heavy or light in all of them.
const std::vector<float>& gamma_tables() {
  static const std::vector<float> tables = [] {
    Random random(Seed{2}, 0);
    Vector places(kTableSize + kLawDraws);
    for (double& place : places) place = random.uniform();
    const std::vector<Index> order = ascending(places);
    std::vector<float> all;
    for (const double shape : kBootstrapShapes) {
      Vector values(order.size());
      for (double& value : values)
        value = std::exp(random.log_gamma(shape)) / shape;
      std::sort(values.begin(), values.end());
      const Index first = length(all);
      all.resize(first + length(order));
      for (Index i = 0; i < length(order); ++i)
        all[first + order[i]] = static_cast<float>(values[i]);
    }
    return all;
  }();
  return tables;
}

// Where each point's weights start in those tables.
std::vector<const float*> weights_of(const SmoothedRecord& record,
                                     double events) {
  std::vector<const float*> starts;
  starts.reserve(record.size());
  for (Index point = 0; point < record.size(); ++point) {
    double least = 1;
    for (Index j = 0; j < record.dim(); ++j)
      least =
          std::min({least, record.share(point, j), 1 - record.share(point, j)});
    const Index table =
        std::lower_bound(kBootstrapDepths.begin(), kBootstrapDepths.end(),
                         least * events) -
        kBootstrapDepths.begin();
    starts.push_back(
        &gamma_tables()[table * (kTableSize + kLawDraws) +
                        record.label(point) * kLabelStride % kTableSize]);
  }
  return starts;
}

// Octave k holds the probabilities from 2^-(k + 2) to 2^-(k + 1). The last one
// runs down to 0.
double octave_start(Index k, Index octaves) {
  return k < octaves ? std::ldexp(0.5, -static_cast<int>(k)) : 0;
}

Index octave_of(double share, Index octaves) {
  return share > 0 ? std::clamp<Index>(-2 - std::ilogb(share), 0, octaves - 1)
                   : octaves - 1;
}

}  // namespace

Bootstrap::Bootstrap(const SmoothedRecord& record, double events)
    : record_(record),
      weights_(weights_of(record, events)),
      totals_(kLawDraws, 0.0),
      beyond_(first(0, record.dim(), false), 0.0) {
  for (Index j = 0; j < record.dim(); ++j) {
    std::vector<ByDraw> masses(2 * kOctaves, ByDraw{});
    Vector central(2 * kOctaves, 0.0);
    for (Index point = 0; point < record.size(); ++point) {
      const double share = record.share(point, j);
      const Index bin = (share > 0.5 ? kOctaves : 0) +
                        octave_of(std::min(share, 1 - share), kOctaves);
      const auto weight = static_cast<float>(record.weight(point) + 1e-25);
      const float* own = weights(point);
      float* mass = masses[bin].data();
      central[bin] += weight;
#pragma omp simd
      for (Index b = 0; b < kLawDraws; ++b) mass[b] += weight * own[b];
    }
    for (Index b = 0; b < kLawDraws; ++b) {
      double* beyond = &beyond_[first(b, j, false)];
      for (Index bin = 2 * kOctaves - 1; bin >= 0; --bin) {
        const Index k = bin % kOctaves;
        double* start = beyond + bin + bin / kOctaves;
        start[0] = start[1] +
                   (octave_start(k, kOctaves) - octave_start(k + 1, kOctaves)) *
                       (central[bin] > 0 ? masses[bin][b] / central[bin] : 1);
        if (j == 0) totals_[b] += masses[bin][b];
      }
      const double total = beyond[0] + beyond[kOctaves + 1];
      for (Index k = 0; k < 2 * (kOctaves + 1); ++k) beyond[k] /= total;
    }
  }
}

double Bootstrap::moved(Index draw, Index column, double share) const {
  const bool lower = share > 0.5;
  const double own = lower ? 1 - share : share;
  const Index k = octave_of(own, kOctaves);
  const double* beyond = &beyond_[first(draw, column, lower) + k];
  const double end = octave_start(k + 1, kOctaves);
  const double mass = beyond[1] + (beyond[0] - beyond[1]) * (own - end) /
                                      (octave_start(k, kOctaves) - end);
  return lower ? 1 - mass : mass;
}

// The inverse of moved().
double Bootstrap::restored(Index draw, Index column, double share) const {
  if (share <= 0 || share >= 1) return share;
  const bool lower = share > beyond_[first(draw, column, false)];
  const double own = lower ? 1 - share : share;
  const double* beyond = &beyond_[first(draw, column, lower)];
  const Index k =
      std::lower_bound(beyond + 1, beyond + kOctaves, own, std::greater<>()) -
      beyond - 1;
  const double end = octave_start(k + 1, kOctaves);
  const double mass = end + (octave_start(k, kOctaves) - end) *
                                (own - beyond[k + 1]) /
                                (beyond[k] - beyond[k + 1]);
  return lower ? 1 - mass : mass;
}

Vector Bootstrap::probabilities(const std::vector<Box>& boxes,
                                const std::vector<Index>& columns) const {
  // One column's bound in every draw, which a point passes or is counted by.
  struct Bound {
    Index column;
    float counts;
    ByDraw shares;
    double least = kInf;
    double most = 0;
  };
  const Index dim = record_.dim();
  const Index at_least = boxes[0].at_least;
  Box widest(dim);
  widest.at_least = at_least;
  std::vector<Bound> bounds;
  // Every required column outweighs all the counted ones.
  float needed = static_cast<float>(at_least);
  for (const bool counted : {false, true}) {
    for (Index j = 0; j < dim && (!counted || at_least > 0); ++j) {
      Bound bound{j, counted ? 1 : static_cast<float>(dim + 1), {}};
      for (Index b = 0; b < kLawDraws; ++b) {
        const double share = restored(
            b, j, (counted ? boxes[b].counted : boxes[b].required)[columns[j]]);
        bound.shares[b] = static_cast<float>(share < 1 ? share : 2);
        bound.least = std::min(bound.least, share);
        bound.most = std::max(bound.most, share);
      }
      (counted ? widest.counted : widest.required)[j] = bound.most;
      if (counted ? bound.most == 0 : bound.least >= 1) continue;
      if (!counted) needed += bound.counts;
      bounds.push_back(bound);
    }
  }

  // Light points are thinned systematically, to a weight far below a donor's.
  const std::vector<Index> points = record_.points_in(widest);
  double mass = 0;
  for (const Index point : points) mass += record_.weight(point);
  const double lightest = std::min(mass / 1000, 0.1 / kMostDonors) + 1e-30;
  double owed = lightest / 2;

  ByDraw masses{};
  ByDraw passed{};
  for (const Index point : points) {
    if (record_.weight(point) < lightest) {
      owed += record_.weight(point);
      if (owed < lightest) continue;
      owed -= lightest;
    }
    const auto weight =
        static_cast<float>(std::max(record_.weight(point), lightest));
    const float* own = weights(point);
    // The bounds that some draws pass and others do not are added up draw by
    // draw, and the last of them in the same loop as the weights.
    float sure = 0;
    const Bound* open = nullptr;
    bool several = false;
    const auto share_in = [&](const Bound& bound) {
      return static_cast<float>(record_.share(point, bound.column));
    };
    for (const Bound& bound : bounds) {
      const double share = record_.share(point, bound.column);
      if (share < bound.least) sure += bound.counts;
      if (share < bound.least || share >= bound.most) continue;
      if (open != nullptr) {
        const float before = share_in(*open);
        const float counts = open->counts;
        const float kept = several ? 1 : 0;
        const float* shares = open->shares.data();
#pragma omp simd
        for (Index b = 0; b < kLawDraws; ++b)
          passed[b] = kept * passed[b] + (before < shares[b] ? counts : 0);
        several = true;
      }
      open = &bound;
    }
    const float lacking = needed - sure;
    if (lacking <= 0) {
#pragma omp simd
      for (Index b = 0; b < kLawDraws; ++b) masses[b] += weight * own[b];
    } else if (open != nullptr) {
      const float last = share_in(*open);
      const float counts = open->counts;
      const float kept = several ? 1 : 0;
      const float* shares = open->shares.data();
#pragma omp simd
      for (Index b = 0; b < kLawDraws; ++b) {
        const float count = kept * passed[b] + (last < shares[b] ? counts : 0);
        masses[b] += (count >= lacking ? weight : 0) * own[b];
      }
    }
  }
  Vector result(kLawDraws);
  for (Index b = 0; b < kLawDraws; ++b) result[b] = masses[b] / totals_[b];
  return result;
}

}  // namespace jointtail
