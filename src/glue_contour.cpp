// The tangents of contours.
#include "core/answers/contour.h"
#include "glue_joint.h"

using namespace jointtail;

// For each row of `normals` in turn, and each of `rarities`: a row of the
// level, its interval, its standard error and its probability.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_projection_reach(SEXP handle,
                                         const std::vector<int>& columns,
                                         const Rcpp::NumericMatrix& normals,
                                         const std::vector<double>& rarities,
                                         bool from_rate, double confidence,
                                         const Rcpp::List& plan) {
  const Record& record = as_questions(handle).record;
  const std::vector<Vector> directions = as_rows(normals);
  std::vector<Vector> rows(directions.size() * rarities.size());
  parallel_for(length(directions), as_runtime(plan), [&](Index i) {
    Index row = i * length(rarities);
    for (const Reach& reach :
         projection_reach(record, {columns[0] - 1, columns[1] - 1},
                          {directions[i][0], directions[i][1]}, rarities,
                          from_rate, confidence)) {
      rows[row++] = {reach.level.estimate, reach.level.lower, reach.level.upper,
                     reach.spread, reach.p};
    }
  });
  return from_rows(rows);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_nearest_convex(const std::vector<double>& angles,
                                       const std::vector<double>& levels,
                                       const std::vector<double>& spreads) {
  return nearest_convex(angles, levels, spreads);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_tightened(const std::vector<double>& angles,
                                  const std::vector<double>& levels) {
  return tightened(angles, levels);
}
