// Importance sampling of the standard normal inputs of a scenario.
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

class Proposal {
 public:
  // A mixture that reaches far out in every direction among the `relevant`
  // inputs. It finds a rare region that nothing is known of.
  Proposal(Index inputs, const std::vector<Index>& relevant);

  // Moves most of the weight to where `count` points, stored input after input,
  // have their `importance`. It changes nothing if none has any.
  void adapt(const double* z, const double* importance, Index count);
  // Lengthens each component, for regions whose distance is uncertain.
  void stretch(double share);
  // Moves a share of the weight to the plain normal law.
  void dilute(double share);

  // Writes `count` evenly spread points, each input `stride` after the one
  // before, and their normal density over that of the mixture.
  void draw(Random& random, Index count, Index stride, double* z,
            double* weights) const;

 private:
  Index inputs_;
  std::vector<Index> relevant_;
  std::vector<Component> components_;
};

}  // namespace jointtail
