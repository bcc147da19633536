// What the record itself shows: episodes, and signs of trouble.
#include "core/sample/episodes.h"
#include "core/sample/screen.h"
#include "glue.h"

using namespace jointtail;

// A row of the numbers of rows and of episodes, and the sum of the episodes'
// squared sizes, for each rung.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_episode_ladder(const Rcpp::NumericVector& times,
                                       const Rcpp::NumericVector& scores,
                                       int rows, double gap) {
  std::vector<Vector> table;
  for (const Rung& rung : episode_ladder(times.begin(), scores.begin(),
                                         scores.size(), rows, gap)) {
    table.push_back({rung.rows, rung.episodes, rung.squares});
  }
  return from_rows(table);
}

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

// The signs of trouble in the top `depth` of one column, or NULL for none.
// [[Rcpp::export(rng = false)]]
SEXP cpp_screen(const Rcpp::List& data, int column, int depth) {
  const Sample sample = as_sample(data);
  const Column values(sample, column - 1);
  const bool whole = sample.rows == sample.n;
  std::vector<Vector> strays;
  for (const End end : {End::kTop, End::kBottom}) {
    const Stray stray = whole ? find_stray(values, end) : Stray{};
    if (stray.count > 0)
      strays.push_back({real(stray.count), stray.nearest, stray.next});
  }
  std::vector<Vector> piles;
  for (const Column::Run& run : find_piles(
           values, whole ? depth : std::min<Index>(depth, sample.rows / 2))) {
    piles.push_back({real(run.end - run.above), values.top(run.above)});
  }
  const Succession succession = whole && !is_sorted(sample)
                                    ? find_succession(sample, column - 1)
                                    : Succession{};
  if (strays.empty() && piles.empty() && succession.drift == 1 &&
      succession.clustering == 1)
    return R_NilValue;
  return Rcpp::List::create(Rcpp::Named("strays") = from_rows(strays),
                            Rcpp::Named("piles") = from_rows(piles),
                            Rcpp::Named("drift") = succession.drift,
                            Rcpp::Named("clustering") = succession.clustering);
}

// [[Rcpp::export(rng = false)]]
bool cpp_is_sorted(const Rcpp::List& data) {
  return is_sorted(as_sample(data));
}
