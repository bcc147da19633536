// The extended Pareto fit by minimum density power divergence, of Dutang,
// Goegebeur and Guillou (2014). Parameters are (eta, delta).
#pragma once

#include "../numerics/newton.h"
#include "../numerics/simd.h"
#include "../sample/sample.h"

namespace jointtail {

struct MdpdSettings {
  double alpha;
  double rho;
  Kernel kernel;
};

class Divergence {
 public:
  // Uses the excesses of the first k decreasing logarithms over the next.
  Divergence(const Vector& logs, Index k, const MdpdSettings& settings);

  // The paper's objective plus 1 / alpha, which makes it continuous at 0.
  Quadratic at(const Parameters& theta);

 private:
  // Over the points u = log z, the sum of weight * h^power / power with its
  // derivatives; without weights, of (h^power - 1) / power.
  Quadratic sum(const Vector& u, const Vector* log_weights, double power,
                const Parameters& theta);
  // The integral of h^(1 + alpha) / (1 + alpha).
  Quadratic integral(const Parameters& theta);

  MdpdSettings settings_;
  Vector excesses_;
  Vector nodes_;
  Vector log_weights_;
  Vector work_;
};

// The best of several starts. A converged `neighbour`, the fit at a nearby k,
// shortens the search where the minimum is unique.
Optimum fit_mdpd(const Vector& logs, Index k, const MdpdSettings& settings,
                 const Optimum& neighbour = {});

}  // namespace jointtail
