#include "group.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "../numerics/summaries.h"
#include "misfit.h"

namespace jointtail {
namespace {

// The bounds of some `columns`, among all of them or on their own.
enum class Among { kAll, kOwn };

void restrict(const Box& box, const std::vector<Index>& columns, Among among,
              Box& part) {
  part.at_least = box.at_least;
  for (Index c = 0; c < length(columns); ++c) {
    const Index place = among == Among::kAll ? columns[c] : c;
    part.required[place] = box.required[columns[c]];
    part.counted[place] = box.at_least > 0 ? box.counted[columns[c]] : 0;
  }
}

// The probability, if a single margin is all that it rests on.
std::optional<double> marginal(const Box& box,
                               const std::vector<Index>& columns) {
  Index bounded = 0;
  Index counted = 0;
  double share = 1;
  for (const Index j : columns) {
    const bool counts = box.at_least > 0 && box.counted[j] > 0;
    counted += static_cast<Index>(counts);
    bounded += static_cast<Index>(counts || box.required[j] < 1);
    share = std::min({share, box.required[j], counts ? box.counted[j] : 1});
    if (box.required[j] == 0) return 0;
  }
  if (counted < box.at_least) return 0;
  if (bounded < 2) return share;
  return {};
}

// The degrees of freedom of the smoothed record's tail, from those that fit
// its body and the central `members` of the parametric copula.
double tail_degrees(double fitted, const Dependence& model,
                    const std::vector<Index>& members) {
  const auto dependent = [&](Index draw) { return model.eta(draw) == 1; };
  const double share =
      real(std::count_if(members.begin(), members.end(), dependent)) /
      real(length(members));
  return std::max(1 / (1 / fitted + kHeavierScale * share),
                  std::min(fitted, kHeavyEnough));
}

}  // namespace

std::vector<GroupFit> fit_groups(const Sample& events, const Dependence* model,
                                 const std::vector<bool>& two_sided,
                                 Unit unit) {
  std::vector<Index> all(events.dim);
  std::iota(all.begin(), all.end(), 0);
  const Donors everything(events, all);
  std::vector<GroupFit> fits;
  // A storm has one donor, for all of its columns.
  for (const std::vector<Index>& columns :
       unit == Unit::kRow ? independent_groups(everything)
                          : std::vector<std::vector<Index>>{all}) {
    const Donors donors = columns == all ? everything : Donors(events, columns);
    GroupFit fit{columns, fit_student(donors), kBandwidths[0], {}, kInf, {}};
    if (length(columns) > 1) {
      std::vector<bool> sides;
      sides.reserve(columns.size());
      for (const Index j : columns)
        sides.push_back(j < length(two_sided) && two_sided[j]);
      const Judge judge(donors, sides);
      if (model != nullptr) {
        fit.members = central_members(*model, events.dim, columns);
        fit.scale.df = tail_degrees(fit.scale.df, *model, fit.members);
        fit.misfit = judge.misfit(*model, fit.members, columns) *
                     ramp(donors.imputed, kMostImputed, 0);
        if (donors.imputed < kMostImputed / 2 &&
            fit.misfit < 2 * kMisfitRejected)
          fit.rejected =
              judge.rejected_draws(donors, *model, events.dim, columns);
      }
      const double widest =
          model != nullptr ? 1 : real(length(columns)) / kColumnsForBandwidth;
      if (model_weight(fit.misfit) < 1)
        fit.bandwidth = judge.bandwidth(donors, fit.scale, widest);
    }
    fits.push_back(std::move(fit));
  }
  return fits;
}

double model_weight(double misfit) {
  return ramp(misfit, kMisfitRejected, kMisfitAccepted);
}

Group::Group(const Sample& events, const std::vector<bool>& turned,
             const Dependence* model, GroupFit fit, Unit unit)
    : events_(events),
      model_(model),
      fit_(std::move(fit)),
      unit_(unit),
      weights_{model_weight(fit_.misfit)} {
  static const Vector noise = lattice_normals(kLawDraws, kMisfitAxis);
  for (const double z : noise)
    weights_.push_back(model_weight(fit_.misfit * std::exp(kMisfitSpread * z)));
  for (const Index draw : fit_.rejected) weights_[draw + 1] = 0;
  for (const Index j : columns())
    turned_.push_back(unit == Unit::kRow && turned[j]);
}

const Donors& Group::donors() const {
  if (!donors_) donors_ = std::make_unique<Donors>(events_, columns());
  return *donors_;
}

const SmoothedRecord& Group::record() const {
  if (!record_) {
    // Some directions are scarce among many columns, until their cost tells.
    const double dim = real(length(columns()));
    const double growth =
        std::min({std::max(dim / 2, 1.0), 2.0, std::max(24 / dim, 0.5)});
    const double points =
        unit_ == Unit::kRow ? growth * kRowPoints : real(kStormPoints);
    const double part = weight(kCentral) < 1 ? 1 : kPointsForDraws;
    DonorKernel kernel(donors(), fit_.scale, fit_.bandwidth);
    kernel.sharpen(donors(), fit_.scale);
    record_ = std::make_unique<SmoothedRecord>(
        donors(), fit_.scale, kernel, std::lround(part * points), turned_);
  }
  return *record_;
}

const Bootstrap& Group::bootstrap() const {
  if (!bootstrap_)
    bootstrap_ = std::make_unique<Bootstrap>(record(), donors().events);
  return *bootstrap_;
}

// The nearest of a few at random, so that a severe storm has a severe one's
// course.
Index Group::nearest_donor(const double* scores, Random& random) const {
  const Donors& all = donors();
  Index nearest = 0;
  double least = kInf;
  for (Index tries = std::clamp<Index>(all.size() / 6, 6, 48); tries > 0;
       --tries) {
    const Index candidate = random.below(all.size());
    double distance = handicaps_[candidate];
    for (Index c = 0; c < all.dim(); ++c)
      distance += square(all.scores(candidate, c) - scores[c]);
    if (distance < least) least = distance, nearest = candidate;
  }
  return nearest;
}

// Typical storms are near to most events, and would lend their course too
// often. So a donor's distance grows each time it is picked in some trials,
// until all are picked equally often. That is a stochastic semi-discrete
// transport.
void Group::balance_donors() const {
  const Index count = donors().size();
  const Index dim = donors().dim();
  const std::vector<Index> inputs = model_->inputs_of(columns());
  Random random(Seed{3}, 0);
  Vector z(inputs.size());
  std::vector<Share> shares(events_.dim);
  Vector scores;
  for (Index i = 0; i < kJudgingEvents; ++i) {
    for (double& score : z) score = random.normal();
    model_->transform(members()[i % kCentralMembers], inputs, z.data(),
                      shares.data());
    for (const Index j : columns()) scores.push_back(shares[j].score());
  }
  handicaps_.assign(count, 0.0);
  for (Index trial = 0;
       trial < std::min(kTrialsForDonor * count, kMostDonorTrials); ++trial) {
    handicaps_[nearest_donor(&scores[trial % kJudgingEvents * dim], random)] +=
        real(dim) / (kFirstDonorTrials + real(trial) / real(count));
  }
}

Index Group::lender(const Share* by_track, Random& random) const {
  if (handicaps_.empty()) balance_donors();
  std::array<double, 2 * kMostColumns>
      scores;  // NOLINT: written before it is read
  for (Index c = 0; c < length(columns()); ++c)
    scores[c] = by_track[columns()[c]].score();
  return nearest_donor(scores.data(), random);
}

double Group::favour(const Lenders& lenders, Index i, Index draw) const {
  if (draw < 0) return 1;
  const std::vector<Index>& labels = donors().labels;
  double total = 0;
  for (const Index other : lenders) total += donor_weights(labels[other])[draw];
  return kLenders * donor_weights(labels[lenders[i]])[draw] / total;
}

Values Group::probability(const Box& central,
                          const std::vector<Box>& drawn) const {
  Box whole(events_.dim);
  Box own(length(columns()));
  Values result{0, Vector(drawn.size(), 0.0)};
  if (const std::optional<double> exact = marginal(central, columns())) {
    result.centre = *exact;
  } else {
    const double share = weight(kCentral);
    restrict(central, columns(), Among::kAll, whole);
    restrict(central, columns(), Among::kOwn, own);
    for (Index m = 0; m < length(members()) && share > 0; ++m)
      result.centre += model_->probability(members()[m], whole);
    result.centre *= share / kCentralMembers;
    if (share < 1) result.centre += (1 - share) * record().probability(own);
  }

  Vector left(drawn.size(), 0.0);  // to the smoothed record
  for (Index b = 0; b < length(drawn); ++b) {
    if (const std::optional<double> exact = marginal(drawn[b], columns())) {
      result.draws[b] = *exact;
      continue;
    }
    left[b] = 1 - weight(b);
    if (weight(b) == 0) continue;
    restrict(drawn[b], columns(), Among::kAll, whole);
    result.draws[b] = weight(b) * model_->probability(fit_draw(b), whole);
  }
  if (sum(left) == 0) return result;
  const Vector smoothed = bootstrap().probabilities(drawn, columns());
  for (Index b = 0; b < length(drawn); ++b)
    result.draws[b] += left[b] * smoothed[b];
  return result;
}

}  // namespace jointtail
