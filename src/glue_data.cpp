// Ranks, counts and margins.
#include "core/count.h"
#include "core/gpd.h"
#include "core/pairs.h"
#include "core/rank.h"
#include "glue.h"

using namespace jointtail;

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_rank(const Rcpp::NumericMatrix& values, const Rcpp::List& plan) {
  const Index n = values.nrow();
  Rcpp::NumericMatrix depths = Rcpp::no_init(values.nrow(), values.ncol());
  Rcpp::IntegerMatrix order = Rcpp::no_init(values.nrow(), values.ncol());
  const double* in = values.begin();
  double* depth = depths.begin();
  int* rows = order.begin();
  parallel_for(values.ncol(), as_runtime(plan), [=](Index j) {
    rank_column(in + j * n, n, depth + j * n, rows + j * n);
  });
  return Rcpp::List::create(Rcpp::Named("depths") = depths,
                            Rcpp::Named("order") = order);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_head(const Rcpp::NumericVector& values, double depth,
                             double level) {
  return head_of(values.begin(), values.size(), depth, level);
}

// A row for each replicate and a column for each k from 0 to k_max.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_count_path(const Rcpp::List& data,
                                   const std::vector<double>& x, int k_max,
                                   bool both, bool strict,
                                   const Rcpp::List& plan) {
  return from_rows(resample(
      as_sample(data), as_plan(plan), [&](const Sample& sample, Index) {
        const std::vector<int> counts =
            count_path(sample, x, k_max, both ? Event::kBoth : Event::kEither,
                       strict ? Rule::kStrict : Rule::kFloor);
        return Vector(counts.begin(), counts.end());
      }));
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_count_above(const Rcpp::List& data, int column,
                                    std::vector<double> levels) {
  const Sample sample = as_sample(data);
  for (double& level : levels)
    level = static_cast<double>(sample.count_above(level, column - 1));
  return levels;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_gpd(const std::vector<double>& excesses,
                   const Rcpp::List& plan) {
  const GpdFit fit = fit_gpd(excesses, as_kernel(plan));
  return Rcpp::List::create(Rcpp::Named("scale") = fit.scale,
                            Rcpp::Named("shape") = fit.shape,
                            Rcpp::Named("deviance") = fit.deviance,
                            Rcpp::Named("converged") = fit.converged);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_gpd_scales(const std::vector<double>& excesses,
                                   const std::vector<double>& ratios,
                                   const Rcpp::List& plan) {
  return gpd_scales(excesses, ratios, as_kernel(plan));
}

// [[Rcpp::export(rng = false)]]
std::string cpp_kernel(const Rcpp::List& plan) {
  return as_kernel(plan) == Kernel::kAvx2 ? "avx2" : "baseline";
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pairs(const Rcpp::NumericMatrix& values,
                     const std::vector<double>& signs, double share,
                     const Rcpp::List& plan) {
  Rcpp::NumericMatrix joint(values.ncol(), values.ncol());
  Rcpp::NumericMatrix chi(values.ncol(), values.ncol());
  Rcpp::NumericMatrix eta(values.ncol(), values.ncol());
  Rcpp::NumericMatrix columns(values.ncol(), 4);
  tail_pairs(values.begin(), values.nrow(), signs, share, as_runtime(plan),
             {joint.begin(), chi.begin(), eta.begin(), columns.begin()});
  return Rcpp::List::create(Rcpp::Named("chi") = chi, Rcpp::Named("eta") = eta,
                            Rcpp::Named("joint") = joint,
                            Rcpp::Named("columns") = columns);
}
