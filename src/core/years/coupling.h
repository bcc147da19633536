// Which of the law's events takes the place of which recorded one.
#pragma once

#include "../numerics/eigen.h"
#include "../numerics/random.h"

namespace jointtail {

// The recorded event whose course one of the law's has, or -1, and the odds
// that it would rather take that one's place than another's.
struct Preference {
  Index recorded;
  double odds;
};

// A joint law in which the recorded events are equally likely, the law's have
// their own weights, and like goes with like. It is the entropic optimal
// transport between the two, by Sinkhorn's iteration.
class Coupling {
 public:
  Coupling() = default;
  // Each event is a column of normal scores. The `weights` sum to 1.
  Coupling(const Eigen::MatrixXd& recorded, const Eigen::MatrixXd& fitted,
           const Vector& weights, const std::vector<Preference>& preferences,
           double bandwidth);

  Index fitted_for(Index recorded, Random& random) const;
  Index recorded_for(Index fitted, Random& random) const;

 private:
  // A column for each recorded event, and one for each of the law's.
  Eigen::MatrixXf of_recorded_;
  Eigen::MatrixXf of_fitted_;
};

}  // namespace jointtail
