// Asymptotic least squares.
#include "core/papers/als.h"
#include "glue.h"

using namespace jointtail;

namespace {

AlsSettings as_als_settings(const Rcpp::List& spec) {
  const std::vector<int> margins = spec["margins"];
  AlsSettings settings{
      Rcpp::as<int>(spec["k"]),
      {static_cast<Normalisation>(margins[0]),
       static_cast<Normalisation>(margins[1])},
      {},
      static_cast<Weighting>(Rcpp::as<int>(spec["weighting"]))};
  for (const Vector& point : as_rows(spec["points"])) {
    settings.points.push_back({1 / point[0], 1 / point[1]});
  }
  return settings;
}

Vector estimate(const AlsFit& fit, const Copula& copula) {
  return {fit.optimum.x.begin(),
          fit.optimum.x.begin() + copula.family->region.dim};
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_als(const Rcpp::List& data, const std::string& family,
                   const Rcpp::List& spec) {
  const Copula copula = as_copula(family);
  const AlsFit fit = fit_als(as_sample(data), copula, as_als_settings(spec));
  return Rcpp::List::create(Rcpp::Named("estimate") = estimate(fit, copula),
                            Rcpp::Named("converged") = fit.optimum.converged,
                            Rcpp::Named("on_bound") = fit.optimum.on_bound,
                            Rcpp::Named("empirical") = fit.empirical,
                            Rcpp::Named("omega") = fit.omega,
                            Rcpp::Named("covariance") = fit.covariance,
                            Rcpp::Named("statistic") = fit.statistic,
                            Rcpp::Named("rank") = fit.rank);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_als_resample(const Rcpp::List& data,
                                     const std::string& family,
                                     const Rcpp::List& spec,
                                     const Rcpp::List& plan) {
  const Copula copula = as_copula(family);
  const AlsSettings settings = as_als_settings(spec);
  return from_rows(resample(
      as_sample(data), as_plan(plan), [&](const Sample& sample, Index) {
        return estimate(fit_als(sample, copula, settings), copula);
      }));
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_als_empirical(const Rcpp::List& data,
                                      const Rcpp::List& spec) {
  return als_empirical(as_sample(data), as_als_settings(spec));
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_als_omega(const std::string& family,
                                  const std::vector<double>& theta,
                                  const Rcpp::List& spec) {
  return als_omega(as_copula(family, theta), as_als_settings(spec));
}
