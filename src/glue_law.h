// Conversions for the law of a fit, and for the questions that are put to it.
#pragma once

#include "core/answers/levels.h"
#include "glue.h"

namespace jointtail {

// A margin's draws cross as a matrix with a row for each.
Rcpp::NumericMatrix from_margin_draws(const std::vector<MarginDraw>& draws);
Margin as_margin(const Sample& sample, const Rcpp::List& margin, Kernel kernel);

// A list whose arrays stay where they are while it is kept. R may move the
// values of an ALTREP vector whenever other code touches it, so those are
// copied.
Rcpp::List pinned(const Rcpp::List& list);

// What the handle from cpp_law() holds.
inline const Law& as_law(SEXP handle) { return *Rcpp::XPtr<Law>(handle); }

// A view of what storm_parts() builds in R.
Storms as_storms(const Rcpp::List& storms);

// From the list that core_question() builds in R.
Question as_question(const Rcpp::List& question);
Measure as_measure(const Rcpp::List& measure);

// What R wants beside the estimates: the `confidence`, which is NaN for no
// interval; whether to `vary_margins`; the `rate_error`; and whether to keep
// the `draws`.
struct Wanted {
  explicit Wanted(const Rcpp::List& wanted);

  double confidence;
  Varied varied;
  double rate_error;
  bool draws;
};

// A vector for each number of the figures, and their `caveats`.
Rcpp::List from_figures(const Figures& figures, const Wanted& wanted);
Rcpp::List from_caveats(const Caveats& caveats);

// A list of vectors, from `count` columns that follow one another.
inline Rcpp::List from_columns(const Vector& values, Index count) {
  Rcpp::List columns(count);
  const Index rows = length(values) / count;
  for (Index c = 0; c < count; ++c)
    columns[c] = Rcpp::NumericVector(values.begin() + c * rows,
                                     values.begin() + (c + 1) * rows);
  return columns;
}

// A row for each response, with the sign of each draw's infinite mean.
inline Rcpp::NumericMatrix from_ways(
    const std::vector<std::vector<Infinite>>& ways) {
  std::vector<Vector> signs(ways.size());
  for (Index c = 0; c < length(ways); ++c) {
    for (const Infinite way : ways[c])
      signs[c].push_back(static_cast<int>(way));
  }
  return from_rows(signs);
}

// Margins and laws make tables as they go, so their questions take one thread.
inline Runtime on_one_thread(const Rcpp::List& plan) {
  return {1, as_runtime(plan).poll};
}

inline Effort as_effort(Varied varied, const Rcpp::List& plan) {
  return {varied, plan["precision"], on_one_thread(plan), as_plan(plan).seed};
}

// R counts from 1, and the core from 0.
template <typename Whole = Index>
std::vector<Whole> as_positions(const std::vector<int>& numbers) {
  std::vector<Whole> positions(numbers.begin(), numbers.end());
  for (Whole& position : positions) --position;
  return positions;
}

template <typename Whole>
std::vector<int> from_positions(const std::vector<Whole>& positions) {
  std::vector<int> numbers(positions.begin(), positions.end());
  for (int& number : numbers) ++number;
  return numbers;
}

}  // namespace jointtail
