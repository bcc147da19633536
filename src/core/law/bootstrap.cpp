#include "bootstrap.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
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

const float* weights_in(Index table, Index label) {
  return &gamma_tables()[table * (kTableSize + kLawDraws) +
                         label * kLabelStride % kTableSize];
}

// Where each point's weights start in those tables.
std::vector<const float*> weights_of(const SmoothedRecord& record,
                                     double events) {
  std::vector<const float*> starts;
  starts.reserve(record.size());
  for (Index point = 0; point < record.size(); ++point) {
    double least = 1;
    for (Index j = 0; j < record.dim(); ++j)
      least = std::min(least, record.share(point, j).near());
    const Index table =
        std::lower_bound(kBootstrapDepths.begin(), kBootstrapDepths.end(),
                         least * events) -
        kBootstrapDepths.begin();
    starts.push_back(weights_in(table, record.label(point)));
  }
  return starts;
}

// Octave k holds the probabilities from 2^-(k + 2) to 2^-(k + 1). The last one
// runs down to 0.
double octave_start(Index k, Index octaves) {
  return k < octaves ? 0.5 / static_cast<double>(std::int64_t{1} << k) : 0;
}

// It is read from the exponent's bits, which is much quicker than std::ilogb().
Index octave_of(double share, Index octaves) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &share, sizeof bits);
  return std::clamp<Index>(1021 - static_cast<Index>(bits >> 52U), 0,
                           octaves - 1);
}

}  // namespace

const float* donor_weights(Index label) {
  return weights_in(kLenderShape, label);
}

Bootstrap::Bootstrap(const SmoothedRecord& record, double events)
    : record_(record),
      weights_(weights_of(record, events)),
      totals_(kLawDraws, 0.0),
      beyond_(first(0, record.dim(), false), 0.0) {
  for (Index j = 0; j < record.dim(); ++j) {
    std::vector<ByDraw> masses(2 * kOctaves, ByDraw{});
    Vector central(2 * kOctaves, 0.0);
    for (Index point = 0; point < record.size(); ++point) {
      const Share share = record.share(point, j);
      const Index bin = (share.tail() == Tails::kLower ? kOctaves : 0) +
                        octave_of(share.near(), kOctaves);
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

Share Bootstrap::moved(Index draw, Index column, Share share) const {
  const bool lower = share.tail() == Tails::kLower;
  const double own = share.near();
  const Index k = octave_of(own, kOctaves);
  const double* beyond = &beyond_[first(draw, column, lower) + k];
  const double end = octave_start(k + 1, kOctaves);
  const double mass = beyond[1] + (beyond[0] - beyond[1]) * (own - end) /
                                      (octave_start(k, kOctaves) - end);
  return {share.tail(), mass};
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

  // Light points are thinned systematically, to a small part of the mass that
  // is further out in the box. A draw with a small box thus loses no accuracy.
  constexpr double kThinnedPart = 1.0 / 200;
  const std::vector<Index> points = record_.points_in(widest);
  double mass = 0;
  for (const Index point : points) mass += record_.weight(point);
  const auto lightest_at = [&](Index point) {
    double required = 0;
    double counted = at_least > 0 ? 1 : 0;
    for (const Bound& bound : bounds) {
      const double part = record_.above(point, bound.column) / bound.most;
      if (bound.counts == 1) counted = std::min(counted, part);
      if (bound.counts > 1) required = std::max(required, part);
    }
    const double further = square(std::max({required, counted, 1e-2}));
    return std::min(kThinnedPart * mass * further, 0.1 / kMostDonors) + 1e-30;
  };

  ByDraw masses{};
  ByDraw passed{};
  double owed = 0.5;
  for (const Index point : points) {
    const double lightest = lightest_at(point);
    if (record_.weight(point) < lightest) {
      owed += record_.weight(point) / lightest;
      if (owed < 1) continue;
      owed -= 1;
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
      return static_cast<float>(record_.share(point, bound.column).above());
    };
    for (const Bound& bound : bounds) {
      const double share = record_.share(point, bound.column).above();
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
