#include "source.h"

#include <algorithm>
#include <cmath>

#include "../numerics/summaries.h"
#include "../numerics/weighted.h"
#include "constants.h"

namespace jointtail {
namespace {

// No part of a copula, and no point, is starved: the draws may need it.
constexpr double kLeastShare = 0.15;

// What an earlier round saw better than this one keeps up to this weight.
constexpr double kMostKept = 0.7;

// Among many columns, one point can hold much of a column's tail. Whole, it
// would be an atom there. So it has a piece for this many of the events that it
// is due.
constexpr double kEventsForPiece = 6;

std::vector<Index> places_in(const Group& group,
                             const std::vector<Index>& tracks) {
  std::vector<Index> places;
  for (Index c = 0; c < length(group.columns()); ++c) {
    if (std::count(tracks.begin(), tracks.end(), group.columns()[c]) > 0)
      places.push_back(c);
  }
  return places;
}

// A storm's donor depends on all of its columns, whichever are asked about.
std::vector<Index> inputs_for(const Law& law, const Group& group,
                              std::vector<Index> places, bool lone) {
  for (Index& place : places) place = group.columns()[place];
  if (lone) return places;
  if (places.empty() || group.members().empty()) return {0};
  return group.model().inputs_of(law.storms() ? group.columns() : places);
}

// Events are drawn the way up that the columns were fitted, so that minus the
// data have the mirror image of each. Where most columns are turned, the
// parametric copula is symmetric and has the others turned instead.
bool is_mostly_turned(const Law& law) {
  Index turned = 0;
  for (Index j = 0; j < law.dim(); ++j)
    turned += static_cast<Index>(law.turned(j));
  return 2 * turned > law.dim();
}

Vector input_signs(const Law& law, const std::vector<Index>& inputs) {
  const bool mostly = is_mostly_turned(law);
  Vector signs;
  signs.reserve(inputs.size());
  for (const Index input : inputs)
    signs.push_back(input < law.dim() && law.turned(input) != mostly ? -1 : 1);
  return signs;
}

// The chances that a proposal for their normal coordinates gives the points.
Vector by_direction(const SmoothedRecord& record, const Vector& importance) {
  Vector z;
  Vector seen;
  for (Index point = 0; point < record.size(); ++point) {
    if (importance[point] == 0) continue;
    const float* normals = record.normals(point);
    z.insert(z.end(), normals, normals + record.dim());
    seen.push_back(importance[point]);
  }
  Proposal proposal(record.dim());
  proposal.adapt(z, seen);
  Vector chances;
  for (Index point = 0; point < record.size(); ++point) {
    z.assign(record.normals(point), record.normals(point) + record.dim());
    chances.push_back(record.weight(point) * proposal.ratio(z.data()));
  }
  return chances;
}

// The importance, spread over the points that are about as far out in a column.
Vector by_depth(const SmoothedRecord& record, const Vector& importance,
                const std::vector<Index>& columns) {
  constexpr Index kOctaves = 40;
  Vector chances(record.size(), 0.0);
  std::vector<Index> cells(record.size());
  for (const Index c : columns) {
    Vector masses(2 * kOctaves, 0.0);
    Vector weights = masses;
    for (Index point = 0; point < record.size(); ++point) {
      const Share share = record.share(point, c);
      cells[point] =
          std::min<Index>(-std::ilogb(share.near() + 1e-300), kOctaves - 1) +
          (share.tail() == Tails::kLower ? kOctaves : 0);
      masses[cells[point]] += importance[point];
      weights[cells[point]] += record.weight(point);
    }
    for (Index point = 0; point < record.size(); ++point) {
      chances[point] +=
          record.weight(point) * masses[cells[point]] / weights[cells[point]];
    }
  }
  return chances;
}

}  // namespace

Source::Source(const Law& law, const Group& group,
               const std::vector<Index>& tracks, Varied varied)
    : group_(&group),
      columns_(places_in(group, tracks)),
      lone_(length(columns_) == 1 && !law.storms()),
      bootstrapped_(varied != Varied::kParameters &&
                    varied != Varied::kNothing),
      inputs_(inputs_for(law, group, columns_, lone_)),
      signs_(input_signs(law, inputs_)),
      mirrored_(is_mostly_turned(law)),
      proposal_(length(inputs_)) {
  for (Index draw = 0; draw < kLawDraws; ++draw)
    typical_ += weight(draw) + weight(kCentral);
  typical_ /= 2 * kLawDraws;
}

Picks Source::pick(Index count, Index draw, bool distinct,
                   Random& random) const {
  const double part = weight(draw);
  const Index modelled = std::lround(
      real(count) * (part > 0 && part < 1 ? modelled_share_ : part));
  Picks picks{Vector(modelled),
              Vector(modelled, 0.0),
              std::vector<int>(modelled, -1),
              std::vector<Picks::Piece>(modelled),
              std::vector<int>(modelled, 0),
              Vector(modelled * length(inputs_))};
  proposal_.draw(random, modelled, picks.inputs.data(), picks.weights.data());
  const double start = random.uniform();
  for (Index i = 0; i < modelled; ++i) {
    picks.weights[i] /= real(modelled);
    const double place =
        std::fmod(start + real(i) * lattice_step(length(inputs_)), 1.0);
    if (!lone_)
      picks.members[i] = static_cast<int>(
          group_->members()[static_cast<Index>(place * kCentralMembers)]);
  }
  calibrate(picks.weights.data(), modelled);
  if (modelled < count) add_points(count - modelled, distinct, random, picks);
  return picks;
}

// Systematic sampling, so that each point has a known chance.
void Source::add_points(Index count, bool distinct, Random& random,
                        Picks& picks) const {
  const SmoothedRecord& record = group_->record();
  const Vector expected =
      inclusions(chances_.empty() ? Vector(record.size(), 1.0) : chances_,
                 count, distinct ? 1 : kInf);
  const Index first = picks.size();
  double owed = random.uniform();
  for (Index point = 0; point < record.size(); ++point) {
    owed += expected[point];
    const double copies = std::floor(owed);
    owed -= copies;
    const double heavy =
        chances_.empty() ? 0 : chances_[point] * real(count) / kEventsForPiece;
    const int pieces =
        static_cast<int>(copies > 0 ? std::max(copies, heavy) : 0);
    for (int piece = 0; piece < pieces; ++piece) {
      picks.points.push_back(static_cast<int>(point));
      picks.pieces.push_back({piece, pieces});
      picks.chances.push_back(distinct ? expected[point] : 0);
      picks.weights.push_back(record.weight(point) /
                              (std::min(expected[point], 1.0) * pieces));
    }
  }
  calibrate(&picks.weights[first], picks.size() - first);
}

// A point is likely if it mattered, or if it is like those that did.
void Source::adapt(const Picks& picks, const Vector& importance) {
  const Index modelled = length(picks.members);
  const Vector first(importance.begin(), importance.begin() + modelled);
  proposal_.adapt(picks.inputs, first);
  modelled_share_ =
      kLeastShare + (1 - 2 * kLeastShare) * sum(first) / sum(importance);
  if (modelled == picks.size()) return;

  const SmoothedRecord& record = group_->record();
  Vector own(record.size(), 0.0);
  for (Index i = modelled; i < picks.size(); ++i)
    own[picks.points[i]] += importance[i];
  const double sum_own = sum(own);
  if (!(sum_own > 0)) return;
  // The share of what matters that these picks have seen, and not guessed at.
  double seen = 0;
  for (Index i = modelled; i < picks.size(); ++i)
    seen += importance[i] * picks.chances[i] / sum_own;
  const double kept = std::min(seen_ / (seen_ + seen + 1e-9), kMostKept);
  seen_ = std::max(seen_, seen);
  chances_.resize(record.size());
  for (double& chance : chances_)
    chance = kept * chance + (1 - kept) * kLeastShare / real(record.size());
  const auto add = [&](double share, const Vector& chances) {
    const double factor = (1 - kept) * (1 - kLeastShare) * share / sum(chances);
    for (Index point = 0; point < record.size(); ++point)
      chances_[point] += factor * chances[point];
  };
  // Directions are costly to guess at, and needless once most is seen.
  const double guessed = 0.8 - 0.5 * seen;
  const double directed = seen < 0.5 ? guessed / 2 : 0;
  if (directed > 0) add(directed, by_direction(record, own));
  add(guessed - directed, by_depth(record, own, columns_));
  add(0.2 + 0.5 * seen, own);
}

double Source::factor(const Picks& picks, Index event, Index draw) const {
  const Index point = picks.points[event];
  if (point < 0) return weight(draw);
  if (draw < 0 || !bootstrapped_ || weight(draw) == 1) return 1 - weight(draw);
  const Bootstrap& bootstrap = group_->bootstrap();
  return (1 - weight(draw)) * bootstrap.weights(point)[draw] /
         bootstrap.total(draw);
}

void Source::shares(const Picks& picks, Index event, Index draw, Random* jitter,
                    Share* by_track) const {
  if (const Index point = picks.points[event]; point >= 0) {
    for (const Index c : columns_) {
      const auto [place, among] = picks.pieces[event];
      const Share share = group_->record().share(
          point, c,
          (place + (jitter != nullptr ? jitter->uniform() : 0.5)) / among);
      by_track[group_->columns()[c]] =
          draw < 0 || !bootstrapped_
              ? share
              : group_->bootstrap().moved(draw, c, share);
    }
    return;
  }
  std::array<double, 2 * kMostColumns> z;  // NOLINT: written before it is read
  for (Index k = 0; k < length(inputs_); ++k) {
    z[k] = picks.inputs[event * length(inputs_) + k];
    if (jitter != nullptr)
      z[k] = std::sqrt(1 - square(kScenarioStep)) * z[k] +
             kScenarioStep * quick_normal_quantile(jitter->uniform());
    z[k] *= signs_[k];
  }
  if (lone_) {
    by_track[group_->columns()[columns_[0]]] = Share::of_score(z[0]);
  } else {
    group_->model().transform(draw < 0 ? picks.members[event] : fit_draw(draw),
                              inputs_, z.data(), by_track);
  }
  for (Index c = 0; mirrored_ && c < length(columns_); ++c) {
    Share& share = by_track[group_->columns()[columns_[c]]];
    share = share.mirrored();
  }
}

}  // namespace jointtail
