// A proposal for standard normal inputs, adapted by the cross-entropy method.
#pragma once

#include <utility>

#include "../numerics/random.h"

namespace jointtail {

// A standard normal that is moved `distance` along a unit `direction`, and has
// standard deviation `spread` along it.
struct Component {
  std::vector<std::pair<Index, double>> direction;  // the nonzero coordinates
  double distance;
  double spread;
  double weight;
};

// Points are stored one after another.
class Proposal {
 public:
  // A mixture that goes far out in every direction, and so finds a rare region
  // that nothing is known of.
  explicit Proposal(Index inputs);

  // Moves most of the weight to where the points `z` have their `importance`.
  // It returns false, and changes nothing, if none has any.
  bool adapt(const Vector& z, const Vector& importance);

  // Writes `count` evenly spread points, and their normal density over that of
  // the mixture.
  void draw(Random& random, Index count, double* z, double* weights) const;

  // The density of the mixture over the normal one.
  double ratio(const double* z) const;

 private:
  Index inputs_;
  std::vector<Component> components_;
};

}  // namespace jointtail
