// The events of the draws, as strata of the central ones.
#include <algorithm>
#include <cmath>
#include <tuple>

#include "../numerics/summaries.h"
#include "constants.h"
#include "inquiry.h"

namespace jointtail {
namespace {

struct Member {
  int kind;      // of copula, and of how finely its stratum should be cut
  double key;    // the first response
  double share;  // the exceedance probability of its most extreme column
  Index event;

  bool operator<(const Member& other) const {
    return std::tie(kind, key, other.share, event) <
           std::tie(other.kind, other.key, share, other.event);
  }
};

// The kinds of one copula, each a factor 8 apart in need for its weight.
constexpr int kKinds = 16;

}  // namespace

// How much each event would matter in a draw that brings it further out. The
// bootstrap can make a level rest on points that are beyond only a lower one.
Vector Inquiry::heavy_importance() {
  Batch heavy(law_, question_, sampler_.peaks(events_, kHeavy),
              central_->weights());
  Vector importance = assess(heavy, measure_).importance;
  if (measure_.p.empty()) return importance;
  const auto widened = [&](double p) {
    const double near = std::min(p, 1 - p);
    const double far = std::min(near * sampler_.spread(near), 0.5);
    return p < 0.5 ? far : 1 - far;
  };
  const auto [least, most] =
      std::minmax_element(measure_.p.begin(), measure_.p.end());
  Measure wider = measure_;
  wider.p = {widened(*least), widened(widened(*most))};
  const Vector below = assess(heavy, wider).importance;
  // Draws of the parametric copula move its events much less.
  constexpr double kModelledPart = 0.2;
  for (Index i = 0; i < events_.size(); ++i)
    importance[i] +=
        (events_.picks[0].points[i] < 0 ? kModelledPart : 1) * below[i];
  return importance;
}

// An event matters under the central margins, or under heavy ones. Light ones
// need the rarer of those.
Inquiry::Needs Inquiry::needs(const Vector& typical) {
  Vector total = importance_;
  double mass = 0;
  double roots = 1e-300;
  for (Index i = 0; i < events_.size(); ++i) {
    mass += importance_[i] * typical[i];
    roots += importance_[i] * std::sqrt(typical[i]);
  }
  for (Index i = 0; i < events_.size(); ++i)
    total[i] *= 1 + mass / roots / std::sqrt(typical[i] + 1e-300);
  const Vector heavy = heavy_importance();
  double lost = 0;
  for (Index i = 0; i < events_.size(); ++i) {
    total[i] += heavy[i];
    if (heavy[i] == 0) lost += importance_[i] * typical[i];
  }
  const bool narrow = lost > kNarrowShare * mass;
  std::vector<bool> idle;
  idle.reserve(total.size());
  for (const double importance : total)
    idle.push_back(importance == 0 && !narrow);
  const double spared = narrow ? kNarrowSpareStrata : kSpareStrata;
  // Each of the two copulas has strata of its own, however unlike their
  // answers.
  const auto recorded = [&](Index i) {
    return static_cast<Index>(events_.picks[0].points[i] >= 0);
  };
  std::array<double, 2> masses{};
  std::array<double, 2> weights{};
  std::array<double, 2> counts{};
  for (Index i = 0; i < events_.size(); ++i) {
    masses[recorded(i)] += total[i] *= typical[i];
    weights[recorded(i)] += typical[i];
    ++counts[recorded(i)];
  }
  for (Index i = 0; i < events_.size(); ++i) {
    const Index own = recorded(i);
    const double share = counts[1 - own] > 0 ? 0.2 + 0.6 * weights[own] : 1;
    const double mass_share = typical[i] / weights[own];
    const double spare = (1 / counts[own] + mass_share) / 2;
    const double needed = masses[own] > 0 ? total[i] / masses[own] : spare;
    total[i] = share * (spared * spare + (1 - spared) * needed);
  }
  return {std::move(total), std::move(idle), narrow};
}

Inquiry::Drawn Inquiry::drawn(Index strata, Random* random) {
  const Vector typical = sampler_.typical_weights(events_);
  const auto [need, idle, narrow] = needs(typical);
  if (narrow) {
    const double usual =
        std::min(real(this->strata()), kMostValues / cost() / kLawDraws);
    strata = std::max<Index>(strata, std::lround(kNarrowGrowth * usual));
  }
  central_->evaluate(0);
  std::vector<Member> members;
  for (Index i = 0; i < events_.size(); ++i) {
    if (!(typical[i] > 0)) continue;
    const int fineness =
        std::clamp(std::ilogb(need[i] / typical[i]) / 3 + 1, 0, kKinds - 1);
    members.push_back(
        {fineness + (events_.picks[0].points[i] < 0 ? 0 : kKinds) +
             (idle[i] ? 2 * kKinds : 0),
         central_->maxima()[i], sampler_.least_share(events_, i), i});
  }
  std::sort(members.begin(), members.end());

  // Stratum after stratum, a weight and an event for each draw.
  Vector weights;
  std::vector<Index> events;
  Vector reached;
  for (auto first = members.begin(); first != members.end();) {
    auto last = first;
    reached.clear();
    for (double share = 0, mass = 0;
         last != members.end() && last->kind == first->kind &&
         share < 1 / real(strata);
         ++last) {
      share += need[last->event];
      reached.push_back(mass += typical[last->event]);
    }
    ByDraw sums{};
    for (auto member = first; member != last; ++member) {
      const ByDraw factors = sampler_.factors(events_, member->event);
      const auto part =
          static_cast<float>(events_.weights[member->event] / reached.back());
#pragma omp simd
      for (Index b = 0; b < kLawDraws; ++b) sums[b] += part * factors[b];
    }
    const auto at = [&](double place) {
      return first[std::lower_bound(reached.begin(), reached.end() - 1,
                                    place * reached.back()) -
                   reached.begin()]
          .event;
    };
    // An idle stratum is heavy, so it must not enter the event by the chance of
    // which member stands for it. Its mildest one does.
    const auto milder = [&](const Member& a, const Member& b) {
      return a.share < b.share;
    };
    const Index middle = idle[first->event]
                             ? std::max_element(first, last, milder)->event
                             : at(0.5);
    for (Index b = 0; b < kLawDraws; ++b) {
      weights.push_back(sums[b] * reached.back());
      events.push_back(random != nullptr ? at(random->uniform()) : middle);
    }
    first = last;
  }

  const Index each = length(events) / kLawDraws;
  Drawn result;
  for (Index b = 0; b < kLawDraws; ++b) {
    for (Index s = 0; s < each; ++s) {
      result.chosen.events.push_back(events[s * kLawDraws + b]);
      result.weights.push_back(weights[s * kLawDraws + b]);
    }
    result.chosen.draws.insert(result.chosen.draws.end(), each,
                               static_cast<int>(b));
    calibrate(&result.weights[b * each], each);
  }
  return result;
}

std::unique_ptr<Batch> Inquiry::drawn_batch(Index strata) {
  Drawn all = drawn(strata);
  return std::make_unique<Batch>(law_, question_,
                                 sampler_.peaks(events_, all.chosen),
                                 std::move(all.weights), kLawDraws);
}

}  // namespace jointtail
