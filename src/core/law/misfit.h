// How well a copula predicts the record's own counts.
#pragma once

#include <functional>

#include "smoothed.h"

namespace jointtail {

// The draws that make up the central copula of some `columns`.
std::vector<Index> central_members(const Dependence& model, Index dim,
                                   const std::vector<Index>& columns);

// A function of the events' scores, which have a row for each event.
using Feature = std::function<Eigen::VectorXd(const Eigen::MatrixXd&)>;

// A misfit is a typical standardised error in the counts of joint events, sums
// and spreads. It is a little below 1 for a right model.
class Judge {
 public:
  // The lower tails count too where `two_sided` says so.
  Judge(const Donors& donors, const std::vector<bool>& two_sided);

  // Of the parametric copula of the donors' `columns`.
  double misfit(const Dependence& model, const std::vector<Index>& members,
                const std::vector<Index>& columns) const;

  // The draws of the law in which the copula plainly contradicts the record.
  // The fit sees the tails alone, so a draw may be far off in the body.
  std::vector<Index> rejected_draws(const Donors& donors,
                                    const Dependence& model, Index dim,
                                    const std::vector<Index>& columns) const;

  // The widest at which the smoothed record still predicts the counts.
  double bandwidth(const Donors& donors, const StudentScale& scale,
                   double widest) const;

 private:
  double misfit(const Eigen::MatrixXd& scores, const Vector& weights) const;

  double events_;
  std::vector<Feature> statistics_;
  Vector shares_;
  std::vector<Vector> levels_;  // of each statistic in the record
};

}  // namespace jointtail
