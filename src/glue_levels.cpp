// Questions in levels, and about one column.

#include "core/answers/contour.h"
#include "core/sample/count.h"
#include "glue_law.h"

using namespace jointtail;

namespace {

// `boxes` holds the matrices `required` and `counted`, the vector `at_least`,
// and perhaps the matrix `given`.
struct Boxes {
  explicit Boxes(const Rcpp::List& boxes) {
    const std::vector<Vector> required = as_rows(boxes["required"]);
    const std::vector<Vector> counted = as_rows(boxes["counted"]);
    const std::vector<int> at_least = boxes["at_least"];
    for (Index i = 0; i < length(required); ++i)
      events.push_back({required[i], counted[i], at_least[i]});
    if (!boxes.containsElementNamed("given")) return;
    for (const Vector& row : as_rows(boxes["given"]))
      givens.push_back({row, {}, 0});
  }

  std::vector<Levels> events;
  std::vector<Levels> givens;
};

}  // namespace

// If `known`, the levels are the events' marginal probabilities.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_boxes(SEXP handle, const Rcpp::List& boxes, bool known,
                     const Rcpp::List& wanted, const Rcpp::List& plan) {
  const Boxes all(boxes);
  const Wanted own(wanted);
  return from_figures(
      level_figures(as_law(handle), all.events, all.givens,
                    known ? Scale::kProbabilities : Scale::kValues,
                    as_effort(own.varied, plan)),
      own);
}

// The levels that a column's peaks pass with each probability p, under each
// context in turn.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_column_levels(SEXP handle, int column,
                             const std::vector<double>& p,
                             const Rcpp::List& wanted, const Rcpp::List& plan) {
  const Law& law = as_law(handle);
  const Wanted own(wanted);
  Figures result{std::vector<Figure>(law.context_weights().size() * p.size()),
                 {}};
  parallel_for(length(result.figures), on_one_thread(plan), [&](Index row) {
    const double share = p[row % length(p)];
    const auto level = [&](Index draw) {
      return law.level(column - 1, draw, row / length(p),
                       share / rate_factor(draw, own.rate_error));
    };
    Figure& figure =
        result.figures[row] = {{level(kCentral), {}}, {share, {}}, share, 1};
    for (Index b = 0; b < kLawDraws && own.varied != Varied::kNothing; ++b)
      figure.value.draws.push_back(level(b));
  });
  return from_figures(result, own);
}

// A column's level at p: a row for each context, and a column for the estimate
// and then for each draw.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_context_levels(SEXP handle, int column, double p) {
  const Law& law = as_law(handle);
  std::vector<Vector> rows(law.context_weights().size());
  for (Index context = 0; context < length(rows); ++context) {
    for (Index draw = kCentral; draw < kLawDraws; ++draw)
      rows[context].push_back(law.level(column - 1, draw, context, p));
  }
  return from_rows(rows);
}

// For each row of `levels`, the number of rows that pass `at_least` of them.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_counts_beyond(const Rcpp::List& data,
                                      const Rcpp::NumericMatrix& levels,
                                      const std::vector<int>& at_least,
                                      const Rcpp::List& plan) {
  const Sample sample = as_sample(data);
  const std::vector<Vector> points = as_rows(levels);
  Vector counts(points.size());
  parallel_for(length(counts), as_runtime(plan), [&](Index i) {
    counts[i] = real(at_least[i] == 0
                         ? sample.rows
                         : length(rows_beyond(sample, points[i], at_least[i])));
  });
  return counts;
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_tightened(const std::vector<double>& angles,
                                  const std::vector<double>& levels) {
  return tightened(angles, levels);
}
