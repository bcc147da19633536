#include "source.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../numerics/special.h"
#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

// A storm's donor depends on all of its columns, whichever are asked about.
std::vector<Index> inputs_for(const Law& law, const Group& group,
                              const std::vector<Index>& tracks, bool lone) {
  if (lone || group.members().empty()) return {0};
  return group.model().inputs_of(law.storms() ? group.columns() : tracks);
}

}  // namespace

// Steps of the linear calibration of Deville and Sarndal, short enough to keep
// every weight positive.
void calibrate(double* weights, Index count) {
  for (int step = 0; step < 50; ++step) {
    double total = 0;
    double squares = 0;
    double most = 0;
    for (Index i = 0; i < count; ++i) {
      total += weights[i];
      squares += square(weights[i]);
      most = std::max(most, weights[i]);
    }
    if (std::abs(total - 1) < 1e-12 || most == 0) return;
    const double slope = std::max((1 - total) / squares, -0.5 / most);
    for (Index i = 0; i < count; ++i) weights[i] *= 1 + slope * weights[i];
  }
}

Source::Source(const Law& law, const Group& group, std::vector<Index> tracks,
               Varied varied)
    : group_(&group),
      tracks_(std::move(tracks)),
      lone_(length(tracks_) == 1 && !law.storms()),
      bootstrapped_(varied != Varied::kParameters),
      inputs_(inputs_for(law, group, tracks_, lone_)),
      proposal_(length(inputs_)) {
  const std::vector<Index>& all = group.columns();
  for (const Index track : tracks_)
    places_.push_back(std::find(all.begin(), all.end(), track) - all.begin());
  for (Index draw = 0; draw < kLawDraws; ++draw)
    typical_weight_ += weight(draw) + weight(kCentral);
  typical_weight_ /= 2 * kLawDraws;
}

Picks Source::modelled_picks(Index modelled, Index size, Random& random) const {
  Picks picks{Vector(size), std::vector<int>(size, -1),
              std::vector<int>(size, 0),
              Vector(modelled > 0 ? size * length(inputs_) : 0)};
  if (modelled == 0) return picks;
  proposal_.draw(random, modelled, picks.inputs.data(), picks.weights.data());
  double place = random.uniform();
  const double step = lattice_step(length(inputs_));
  for (Index i = 0; i < modelled; ++i) {
    picks.weights[i] /= real(modelled);
    place += step;
    place -= static_cast<double>(place >= 1);
    if (!lone_)
      picks.members[i] = static_cast<int>(
          group_->members()[static_cast<Index>(place * kCentralMembers)]);
  }
  calibrate(picks.weights.data(), modelled);
  return picks;
}

Picks Source::draw_with_all(Index modelled, Random& random) const {
  const SmoothedRecord& record = group_->record();
  Picks picks = modelled_picks(modelled, modelled + record.size(), random);
  for (Index point = 0; point < record.size(); ++point) {
    picks.points[modelled + point] = static_cast<int>(point);
    picks.weights[modelled + point] = record.weight(point);
  }
  return picks;
}

// Systematic sampling. A point that is sure to be picked keeps its exact
// weight.
Picks Source::draw(Index modelled, Index recorded, Random& random) const {
  Picks picks = modelled_picks(modelled, modelled + recorded, random);
  if (recorded == 0) return picks;
  const SmoothedRecord& record = group_->record();
  double reached = random.uniform();
  Index next = modelled;
  for (Index point = 0; point < record.size(); ++point) {
    const double expected =
        real(recorded) *
        (chances_.empty() ? 1 / real(record.size()) : chances_[point]);
    reached += expected;
    const Index end =
        point + 1 < record.size()
            ? modelled + std::min(static_cast<Index>(reached), recorded)
            : picks.size();
    const double copies = expected < 1 ? expected : real(end - next);
    for (; next < end; ++next) {
      picks.points[next] = static_cast<int>(point);
      picks.weights[next] = record.weight(point) / copies;
    }
  }
  calibrate(&picks.weights[modelled], recorded);
  return picks;
}

void Source::adapt_model(const Picks& picks, const Vector& importance) {
  if (picks.inputs.empty()) return;
  Vector own = importance;
  for (Index i = 0; i < picks.size(); ++i) {
    if (picks.points[i] >= 0) own[i] = 0;
  }
  proposal_.adapt(picks.inputs, own);
}

// The points take the chances that a proposal for their normal coordinates
// would give them.
void Source::adapt_record(const Picks& picks, const Vector& importance) {
  constexpr double kEvenShare = 0.15;
  if (typical_weight_ == 1) return;
  const SmoothedRecord& record = group_->record();
  Vector z;
  Vector own;
  for (Index i = 0; i < picks.size(); ++i) {
    if (picks.points[i] < 0 || !(importance[i] > 0)) continue;
    const float* normals = record.normals(picks.points[i]);
    z.insert(z.end(), normals, normals + record.dim());
    own.push_back(importance[i]);
  }
  Proposal proposal(record.dim());
  if (!proposal.adapt(z, own)) return;
  chances_.resize(record.size());
  for (Index point = 0; point < record.size(); ++point) {
    z.assign(record.normals(point), record.normals(point) + record.dim());
    chances_[point] = record.weight(point) * proposal.ratio(z.data());
  }
  const double total = sum(chances_);
  for (double& chance : chances_)
    chance =
        (1 - kEvenShare) * chance / total + kEvenShare / real(record.size());
}

void Source::weigh_by_draw(const Picks& picks, Index event,
                           ByDraw& factors) const {
  for (Index b = 0; b < kLawDraws && !factors_known_; ++b) {
    model_factors_[b] = static_cast<float>(weight(b));
    record_factors_[b] = static_cast<float>(
        (1 - weight(b)) /
        (bootstrapped_ && weight(b) < 1 ? group_->bootstrap().total(b) : 1));
  }
  factors_known_ = true;
  if (picks.points[event] < 0 || !bootstrapped_) {
    const ByDraw& part =
        picks.points[event] < 0 ? model_factors_ : record_factors_;
#pragma omp simd
    for (Index b = 0; b < kLawDraws; ++b) factors[b] *= part[b];
    return;
  }
  const float* own = group_->bootstrap().weights(picks.points[event]);
#pragma omp simd
  for (Index b = 0; b < kLawDraws; ++b)
    factors[b] *= record_factors_[b] * own[b];
}

void Source::shares(const Picks& picks, Index event, Index draw, Random* jitter,
                    double* by_track) const {
  const Index point = picks.points[event];
  if (point >= 0) {
    for (Index c = 0; c < length(tracks_); ++c) {
      const double share = group_->record().share(
          point, places_[c], jitter != nullptr ? jitter->uniform() : 0.5);
      by_track[tracks_[c]] =
          draw < 0 || !bootstrapped_
              ? share
              : group_->bootstrap().moved(draw, places_[c], share);
    }
    return;
  }
  const double* z = &picks.inputs[event * length(inputs_)];
  std::array<double, 2 * kMostColumns>
      moved;  // NOLINT: written before it is read
  if (jitter != nullptr) {
    for (Index k = 0; k < length(inputs_); ++k) {
      moved[k] = std::sqrt(1 - square(kScenarioStep)) * z[k] +
                 kScenarioStep * quick_normal_quantile(jitter->uniform());
    }
    z = moved.data();
  }
  if (lone_) {
    by_track[tracks_[0]] = normal_survival(z[0]);
  } else {
    group_->model().transform(draw < 0 ? picks.members[event] : fit_draw(draw),
                              inputs_, z, by_track);
  }
}

// A point has its own donor. An event of the parametric copula takes the
// nearest of a few at random, so that a severe storm has a severe one's course.
Index Source::donor(const Picks& picks, Index event, const double* by_track,
                    Random& random) const {
  if (picks.points[event] >= 0)
    return group_->record().row(picks.points[event]);
  const Donors& donors = group_->donors();
  std::array<double, kMostColumns> scores;  // NOLINT: written before it is read
  for (Index j = 0; j < donors.dim(); ++j)
    scores[j] = quick_normal_quantile(by_track[j]);
  Index nearest = 0;
  double least = kInf;
  for (Index tries = std::clamp<Index>(donors.size() / 6, 6, 48); tries > 0;
       --tries) {
    const Index candidate = random.below(donors.size());
    double distance = 0;
    for (Index j = 0; j < donors.dim(); ++j)
      distance += square(donors.scores(candidate, j) - scores[j]);
    if (distance < least) least = distance, nearest = candidate;
  }
  return donors.rows[nearest];
}

}  // namespace jointtail
