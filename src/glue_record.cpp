// What the record itself shows: episodes, and signs of trouble.
#include "core/answers/check.h"
#include "core/sample/episodes.h"
#include "core/sample/screen.h"
#include "glue.h"

using namespace jointtail;

// [[Rcpp::export(rng = false)]]
double cpp_choose_gap(const std::vector<double>& times, double step, int rows) {
  return choose_gap(times, step, rows);
}

// The observed probability of exceeding each level, allowing for censoring.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_observed_shares(const Rcpp::List& data, int column,
                                        std::vector<double> levels) {
  const Column values(as_sample(data), column - 1);
  for (double& level : levels) level = values.share(values.count_above(level));
  return levels;
}

// The levels that the shares p of a column pass, and NA beyond its values.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_observed_levels(const Rcpp::List& data, int column,
                                        std::vector<double> p) {
  const Column values(as_sample(data), column - 1);
  for (double& share : p) share = values.level(share);
  return p;
}

// The signs of trouble in the top `depth` of one column, or NULL for none.
// [[Rcpp::export(rng = false)]]
SEXP cpp_screen(const Rcpp::List& data, int column, int depth) {
  const Sample sample = as_sample(data);
  const Column values(sample, column - 1);
  const bool whole = sample.rows == sample.n;
  std::vector<Vector> outliers;
  for (const End end : {End::kTop, End::kBottom}) {
    const Outlier outlier = whole ? find_outlier(values, end) : Outlier{};
    if (outlier.count > 0)
      outliers.push_back({real(outlier.count), outlier.nearest, outlier.next});
  }
  std::vector<Vector> atoms;
  for (const Column::Run& run : find_atoms(
           values, whole ? depth : std::min<Index>(depth, sample.rows / 2))) {
    atoms.push_back({real(run.end - run.above), values.top(run.above)});
  }
  const Succession succession = whole && !is_sorted(sample)
                                    ? find_succession(sample, column - 1)
                                    : Succession{};
  if (outliers.empty() && atoms.empty() && succession.drift.ratio == 1 &&
      !succession.wanders && succession.clustering == 1)
    return R_NilValue;
  return Rcpp::List::create(Rcpp::Named("outliers") = from_rows(outliers),
                            Rcpp::Named("atoms") = from_rows(atoms),
                            Rcpp::Named("drift") = succession.drift.ratio,
                            Rcpp::Named("wanders") = succession.wanders,
                            Rcpp::Named("clustering") = succession.clustering);
}

// [[Rcpp::export(rng = false)]]
bool cpp_is_sorted(const Rcpp::List& data) {
  return is_sorted(as_sample(data));
}

// A row for each of `pairs`, where a column with itself means that column
// alone: the extremes, those in the last half, their variance, the p-value, the
// ratio.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_drift(const Rcpp::List& data,
                              const Rcpp::IntegerMatrix& pairs) {
  const Sample sample = as_sample(data);
  std::vector<Vector> rows;
  for (int i = 0; i < pairs.nrow(); ++i) {
    const Index a = pairs(i, 0) - 1;
    const Index b = pairs(i, 1) - 1;
    const Drift drift = a == b ? find_succession(sample, a).drift
                               : find_joint_drift(sample, a, b);
    rows.push_back(
        {drift.count, drift.late, drift.variance, drift.p_value, drift.ratio});
  }
  return from_rows(rows);
}

// For each count: its range, its p-value and whether it passes. `counts` has
// the columns observed, expected, variance, cluster and family.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_judge(const Rcpp::NumericMatrix& counts) {
  std::vector<Count> all;
  for (const Vector& row : as_rows(counts))
    all.push_back({row[0], row[1], row[2], row[3], static_cast<int>(row[4])});
  std::vector<Vector> rows;
  for (const Verdict& verdict : judge(all))
    rows.push_back({verdict.lower, verdict.upper, verdict.p_value,
                    static_cast<double>(verdict.ok)});
  return from_rows(rows);
}
