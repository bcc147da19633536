// The copula of a group of columns: a mixture of the parametric copula and the
// smoothed record. Groups are independent of one another.
#pragma once

#include <memory>

#include "../effects/effect.h"
#include "../numerics/random.h"
#include "bootstrap.h"
#include "values.h"

namespace jointtail {

// What the fit settles about a group.
struct GroupFit {
  // In the order in which the smoothed record takes them.
  std::vector<Index> columns;
  StudentScale scale;
  double bandwidth;
  std::vector<Index> members;   // the draws in the central parametric copula
  double misfit;                // infinite where there is no such copula
  std::vector<Index> rejected;  // the draws in which it has no weight
};

// What the events of a law are.
enum class Unit { kRow, kStorm };

// `model` is null if it does not describe all the columns of `events`.
std::vector<GroupFit> fit_groups(const Sample& events, const Dependence* model,
                                 const std::vector<bool>& two_sided, Unit unit);

// The weight of the parametric copula after some misfit.
double model_weight(double misfit);

// Donors that could each lend their course to one event. None is special, so
// the first may stand for whichever a draw picks.
using Lenders = std::array<Index, kLenders>;

// It makes its parts when first asked, so it must stay on one thread.
class Group {
 public:
  // `events` hold minus the columns that are `turned`.
  Group(const Sample& events, const std::vector<bool>& turned,
        const Dependence* model, GroupFit fit, Unit unit);

  const std::vector<Index>& columns() const { return fit_.columns; }
  const std::vector<Index>& members() const { return fit_.members; }
  const Dependence& model() const { return *model_; }

  // The weight of the parametric copula in a draw, or at kCentral.
  double weight(Index draw) const { return weights_[draw + 1]; }

  const Donors& donors() const;
  const SmoothedRecord& record() const;
  const Bootstrap& bootstrap() const;

  // A donor whose course an event of the parametric copula may take.
  Index lender(const Share* by_track, Random& random) const;
  // How much likelier a draw makes the i-th of some `lenders`.
  double favour(const Lenders& lenders, Index i, Index draw) const;

  // The probability of a box under the central law, and of each of `drawn`
  // under its own draw. Their bounds on the other columns are ignored.
  Values probability(const Box& central, const std::vector<Box>& drawn) const;

 private:
  Index nearest_donor(const double* scores, Random& random) const;
  void balance_donors() const;

  Sample events_;
  std::vector<bool> turned_;  // for each of the columns
  const Dependence* model_;
  GroupFit fit_;
  Unit unit_;
  Vector weights_;
  mutable std::unique_ptr<Donors> donors_;
  mutable std::unique_ptr<SmoothedRecord> record_;
  mutable std::unique_ptr<Bootstrap> bootstrap_;
  mutable Vector handicaps_;  // added to each donor's squared distance
};

}  // namespace jointtail
