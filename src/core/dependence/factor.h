// The likelihood of one latent factor, given what its followers showed.
#pragma once

#include "../families/link.h"
#include "../numerics/eigen.h"
#include "../numerics/parallel.h"
#include "patterns.h"

namespace jointtail {

// What is known of a follower, which is a column or a factor further down.
struct Evidence {
  Vector edges;             // of the follower's classes, from 0 to 1
  std::vector<int> states;  // one for each row of the head
  // For each state in turn, the likelihood of each class over its mean.
  Vector likelihood;
};

// One family's posterior, by Laplace's method. Its parameters are the strengths
// on Fisher's scale; two followers have one between them, their product.
struct FactorFit {
  Index family = kIndependentLink;
  Eigen::VectorXd mode;
  Eigen::MatrixXd precision;
  double log_likelihood = 0;  // tempered, and over that of independence
  double log_evidence = 0;
};

class Factor {
 public:
  Factor(const FactorGrid& grid, std::vector<const Evidence*> followers,
         const Vector& counts, double power);

  // A fit for each of link_families(); "same" has no evidence, and nor has a
  // family with unlike tails if only `symmetric` ones are wanted.
  std::vector<FactorFit> fit_families(bool symmetric,
                                      const Runtime& runtime) const;
  double log_likelihood(const FactorFit& fit) const;
  // What the factor's parent gets to see of it.
  Evidence evidence(const FactorFit& fit) const;

 private:
  struct Pass;
  Vector table(Index follower, Index family, double strength) const;
  std::vector<Vector> tables(Index family,
                             const Eigen::VectorXd& parameters) const;
  double posterior(const std::vector<Vector>& tables, Index pattern,
                   double* classes) const;
  Pass pass(Index family, const Eigen::VectorXd& parameters) const;
  Eigen::VectorXd start() const;
  FactorFit fit(Index family, Eigen::VectorXd parameters, double rival) const;

  const FactorGrid& grid_;
  std::vector<const Evidence*> followers_;
  Patterns patterns_;
  double power_;
  Eigen::VectorXd prior_mean_;
  Eigen::MatrixXd prior_precision_;
};

// The strength of follower i, of `followers`, on Fisher's scale.
double follower_strength(const Eigen::VectorXd& parameters, Index followers,
                         Index i);

}  // namespace jointtail
