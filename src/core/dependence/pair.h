// The dependence of two columns: an average over families of copulas.
#pragma once

#include <utility>

#include "../families/family.h"
#include "../sample/sample.h"
#include "dependence.h"

namespace jointtail {

struct PairFamily {
  const char* name;
  bool dependent;  // asymptotically
  bool symmetric;  // the same in both tails
  double prior;
  // The unit square is cut into this many tiles, a candidate for each.
  std::array<Index, 2> steps;
  // From the unit square, evenly in the strength of dependence.
  Parameters (*parameters)(double s, double t);
};

const std::vector<PairFamily>& pair_families();

struct PairFit : DependenceFit {
  std::vector<Copula> copulas;  // from the weakest far tail to the strongest
};

PairFit fit_pair(const Sample& sample, const DependenceSettings& settings);

class PairDependence : public Dependence {
 public:
  explicit PairDependence(std::vector<Copula> copulas);
  double probability(Index draw, const Box& box) const override;
  double limit(Index draw, const Box& box) const override;
  double eta(Index draw) const override {
    return coefficient_eta(copulas_[draw]);
  }
  std::vector<Index> inputs_of(std::vector<Index>) const override {
    return {0, 1};
  }
  void transform(Index draw, const std::vector<Index>& inputs, const double* z,
                 Share* u) const override;

 private:
  std::vector<Copula> copulas_;
  std::vector<bool> symmetric_;
};

}  // namespace jointtail
