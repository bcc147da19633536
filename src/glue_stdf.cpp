// The stable tail dependence function.
#include "core/papers/spectral.h"
#include "core/papers/stdf.h"
#include "glue.h"

using namespace jointtail;

namespace {

// A rho of NaN is estimated from each sample in turn.
StdfSettings as_stdf_settings(const Rcpp::List& spec) {
  return {static_cast<StdfMethod>(Rcpp::as<int>(spec["method"])), spec["a"],
          spec["rho"], Rcpp::as<int>(spec["k_rho"]), spec["r"]};
}

StdfSettings with_rho(const Sample& sample, StdfSettings settings) {
  if (std::isnan(settings.rho) && settings.method != StdfMethod::kPublished) {
    settings.rho = stabilise_rho(
        stdf_rho(sample, Vector(sample.dim, 1.0), settings.r, settings.k_rho));
  }
  return settings;
}

}  // namespace

// A row of equation (22) and of the value to use, for each point.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_stdf_rho(const Rcpp::List& data,
                                 const Rcpp::NumericMatrix& points, double r,
                                 int k_rho) {
  std::vector<Vector> rows = as_rows(points);
  for (Vector& row : rows) {
    const double estimate = stdf_rho(as_sample(data), row, r, k_rho);
    row = {estimate, stabilise_rho(estimate)};
  }
  return from_rows(rows);
}

// By replicate, R (with `all`) or L from a spectral measure on the top `depth`.
// The corrected count of joint extremes may be 0, and keeps at least a quarter
// of the raw one, or of half a row.
// [[Rcpp::export(rng = false)]]
SEXP cpp_spectral_models(const Rcpp::List& data, const Rcpp::List& spec,
                         bool all, double depth, const Rcpp::List& plan) {
  StdfSettings given = as_stdf_settings(spec);
  given.event = all ? Event::kBoth : Event::kEither;
  const std::vector<int> k = spec["k"];
  const Kernel kernel = as_kernel(plan);
  return make_replicates(data, plan, [&](const Sample& sample, Index) {
    const auto d = real(sample.dim);
    const Vector centre(sample.dim, all ? 1 : 1 / d);
    double diagonal =
        stdf_median(sample, with_rho(sample, given), centre, k) / centre[0];
    if (all) {
      const double raw = count_within(sample, Vector(sample.dim, depth),
                                      Event::kBoth, Rule::kFloor);
      diagonal = std::max(diagonal, std::max(raw, 0.5) / (4 * depth));
    }
    return SpectralMeasure(sample, depth, given.event, diagonal, kernel);
  });
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_stdf_difference(const Rcpp::List& data,
                                        const Rcpp::NumericMatrix& points,
                                        double a, int k) {
  Vector result;
  for (const Vector& x : as_rows(points))
    result.push_back(stdf_difference(as_sample(data), x, a, k));
  return result;
}

// For each replicate, rho and then the median over k at each point. `points`
// holds one matrix for all replicates, or one for each.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_stdf(const Rcpp::List& data, const Rcpp::List& spec,
                             const Rcpp::List& points, const Rcpp::List& plan) {
  const StdfSettings given = as_stdf_settings(spec);
  const std::vector<int> k = spec["k"];
  const Plan resampling = as_plan(plan);
  const Runtime inner =
      resampling.replicates == 0 ? resampling.runtime : Runtime{};
  std::vector<std::vector<Vector>> sets;
  for (Index i = 0; i < points.size(); ++i) sets.push_back(as_rows(points[i]));
  return from_rows(
      resample(as_sample(data), resampling, [&](const Sample& sample, Index b) {
        const StdfSettings settings = with_rho(sample, given);
        const std::vector<Vector>& x = sets[b % length(sets)];
        Vector result(x.size() + 1, settings.rho);
        parallel_for(length(x), inner, [&](Index i) {
          result[i + 1] = stdf_median(sample, settings, x[i], k);
        });
        return result;
      }));
}

// For each replicate, the estimate at one point for every k.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_stdf_path(const Rcpp::List& data,
                                  const Rcpp::List& spec,
                                  const std::vector<double>& x,
                                  const Rcpp::List& plan) {
  const StdfSettings given = as_stdf_settings(spec);
  const std::vector<int> k = spec["k"];
  return from_rows(resample(
      as_sample(data), as_plan(plan), [&](const Sample& sample, Index) {
        return stdf_path(sample, with_rho(sample, given), x, k);
      }));
}
