// The robust coefficient of tail dependence.
#include <algorithm>

#include "core/papers/mdpd.h"
#include "core/papers/rays.h"
#include "core/papers/structure.h"
#include "glue.h"

using namespace jointtail;

// For each alpha and then each increasing k, a row of eta, delta, the
// objective, whether it converged, whether it is on a bound, and Hill's
// estimate. Runs of k are the tasks, so results do not depend on the threads.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_eta_path(const Rcpp::List& data,
                                 const std::vector<int>& k,
                                 const std::vector<double>& alpha,
                                 double weight, double rho,
                                 const Rcpp::List& plan) {
  constexpr Index kRun = 32;
  const Kernel kernel = as_kernel(plan);
  const Vector logs = top_log_structure(as_sample(data), weight, k.back() + 1);
  const Index runs = (length(k) + kRun - 1) / kRun;
  std::vector<Vector> rows(k.size() * alpha.size());
  parallel_for(runs * length(alpha), as_runtime(plan), [&](Index task) {
    const Index level = task / runs;
    const Index first = task % runs * kRun;
    Optimum fit;
    for (Index i = first; i < std::min(first + kRun, length(k)); ++i) {
      fit = fit_mdpd(logs, k[i], {alpha[level], rho, kernel}, fit);
      rows[level * length(k) + i] = {fit.x[0],
                                     fit.x[1],
                                     fit.value,
                                     static_cast<double>(fit.converged),
                                     static_cast<double>(fit.on_bound),
                                     hill(logs, k[i])};
    }
  });
  return from_rows(rows);
}

// For each replicate, eta and delta.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_eta_resample(const Rcpp::List& data, int k,
                                     double alpha, double weight, double rho,
                                     const Rcpp::List& plan) {
  const MdpdSettings settings{alpha, rho, as_kernel(plan)};
  return from_rows(resample(
      as_sample(data), as_plan(plan), [&](const Sample& sample, Index) {
        const Optimum fit =
            fit_mdpd(top_log_structure(sample, weight, k + 1), k, settings);
        return Vector{fit.x[0], fit.x[1]};
      }));
}

// P(both) by replicate. `rows` are those of `data` that are resampled.
// [[Rcpp::export(rng = false)]]
SEXP cpp_eta_models(const Rcpp::List& data, const Rcpp::List& rows, int k,
                    double alpha, double weight, double rho,
                    const Rcpp::List& plan) {
  const MdpdSettings settings{alpha, rho, as_kernel(plan)};
  const Milestones observed = structure_milestones(as_sample(data), weight, k);
  return make_replicates(rows, plan, [&](const Sample& sample, Index) {
    return [model = RayModel(sample, k, weight, settings, observed)](
               const Vector& p) { return model(p[0], p[1]); };
  });
}

// The objective at theta, then its gradient and its Hessian by columns.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_divergence(const std::vector<double>& logs,
                                   const std::vector<double>& theta,
                                   double alpha, double rho,
                                   const Rcpp::List& plan) {
  const Quadratic q =
      Divergence(logs, length(logs) - 1, {alpha, rho, as_kernel(plan)})
          .at({theta[0], theta[1]});
  return {q.value,         q.gradient[0],   q.gradient[1],  q.hessian[0][0],
          q.hessian[1][0], q.hessian[0][1], q.hessian[1][1]};
}
