// Ranks, counts and margins.
#include "core/numerics/pages.h"
#include "core/numerics/summaries.h"
#include "core/papers/gpd.h"
#include "core/sample/count.h"
#include "core/sample/pairs.h"
#include "core/sample/rank.h"
#include "glue.h"

using namespace jointtail;

// `values` is a double matrix. An Rcpp matrix would ask for write access, and R
// would then copy data that it shares with the caller.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_rank(SEXP values, const Rcpp::List& plan) {
  const int n = Rf_nrows(values);
  const int dim = Rf_ncols(values);
  Rcpp::NumericMatrix depths = Rcpp::no_init(n, dim);
  Rcpp::IntegerMatrix order = Rcpp::no_init(n, dim);
  const double* in = REAL_RO(values);
  double* depth = depths.begin();
  int* rows = order.begin();
  prefer_huge_pages(depth, sizeof(double) * depths.size());
  prefer_huge_pages(rows, sizeof(int) * order.size());
  parallel_for(dim, as_runtime(plan), [=](Index j) {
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
std::vector<int> cpp_rows_beyond(const Rcpp::List& data,
                                 const std::vector<double>& levels,
                                 int at_least) {
  std::vector<int> rows;
  for (const Index row : rows_beyond(as_sample(data), levels, at_least))
    rows.push_back(static_cast<int>(row) + 1);
  return rows;
}

// `coordinates` holds a matrix for each column, with a row per replicate and a
// column per point. The result has that shape too.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_replicate_values(SEXP handle,
                                         const Rcpp::List& coordinates,
                                         const Rcpp::List& plan) {
  const Replicates& replicates = *Rcpp::XPtr<Replicates>(handle);
  std::vector<std::vector<Vector>> columns;
  for (Index j = 0; j < coordinates.size(); ++j)
    columns.push_back(as_rows(coordinates[j]));
  std::vector<Vector> rows = columns[0];
  parallel_for(length(rows), as_runtime(plan), [&](Index b) {
    Vector point(columns.size());
    for (Index i = 0; i < length(rows[b]); ++i) {
      for (Index j = 0; j < length(point); ++j) point[j] = columns[j][b][i];
      rows[b][i] = replicates[b % length(replicates)](point);
    }
  });
  return from_rows(rows);
}

// A row for each probability. Missing values are left out.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_column_quantiles(const Rcpp::NumericMatrix& draws,
                                         const std::vector<double>& probs) {
  Rcpp::NumericMatrix result(static_cast<int>(probs.size()), draws.ncol());
  for (int j = 0; j < draws.ncol(); ++j) {
    Vector column(draws.column(j).begin(), draws.column(j).end());
    for (int i = 0; i < result.nrow(); ++i) {
      const double value = quantile(column, probs[i]);
      result(i, j) = std::isnan(value) ? NA_REAL : value;
    }
  }
  return result;
}

// Evenly spread normal scores, with a column for each of `axes`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_lattice_normals(int size,
                                        const std::vector<int>& axes) {
  Rcpp::NumericMatrix result(size, static_cast<int>(axes.size()));
  for (int j = 0; j < result.ncol(); ++j) {
    const Vector scores = lattice_normals(size, axes[j] - 1);
    std::copy(scores.begin(), scores.end(), result.column(j).begin());
  }
  return result;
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

// `values` is as in cpp_rank().
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pairs(SEXP values, const std::vector<double>& signs,
                     double share, const Rcpp::List& plan) {
  const int dim = Rf_ncols(values);
  Rcpp::NumericMatrix joint(dim, dim);
  Rcpp::NumericMatrix chi(dim, dim);
  Rcpp::NumericMatrix eta(dim, dim);
  Rcpp::NumericMatrix columns(dim, 4);
  tail_pairs(REAL_RO(values), Rf_nrows(values), signs, share, as_runtime(plan),
             {joint.begin(), chi.begin(), eta.begin(), columns.begin()});
  return Rcpp::List::create(Rcpp::Named("chi") = chi, Rcpp::Named("eta") = eta,
                            Rcpp::Named("joint") = joint,
                            Rcpp::Named("columns") = columns);
}
