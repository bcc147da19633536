// Years: making them, and summarising them.
#include "core/sample/screen.h"
#include "core/years/years.h"
#include "glue_law.h"

using namespace jointtail;

namespace {

Rcpp::List from_years(const WeightedYears& years) {
  const auto count = static_cast<int>(years.weights.size());
  return Rcpp::List::create(
      Rcpp::Named("values") = Rcpp::NumericMatrix(
          count, static_cast<int>(years.values.size()) / count,
          years.values.data()),
      Rcpp::Named("weights") = years.weights);
}

}  // namespace

// A year keeps the `largest` of some amounts, and the sum of the others.
// `counts` holds the `mean` in a `span`, whether that is `fixed`, and the parts
// of a CountRecord. `part` holds a YearPart.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_years(SEXP handle, const Rcpp::List& amounts,
                     const std::vector<bool>& largest, const Rcpp::List& counts,
                     const std::vector<int>& part, const Rcpp::List& plan) {
  std::vector<Summary> summaries;
  summaries.reserve(largest.size());
  for (const bool own : largest)
    summaries.push_back(own ? Summary::kMax : Summary::kSum);
  std::vector<CountLaw> laws =
      count_laws({counts["observed"], counts["expected"],
                  Rcpp::as<int>(counts["parameters"]), counts["error"]},
                 counts["mean"], counts["span"], kLawDraws);
  for (CountLaw& law : laws) law.fixed = counts["fixed"];
  Effort effort = as_effort(Varied::kEverything, plan);
  effort.runtime = as_runtime(plan);
  const Years years =
      simulate_years(as_law(handle), as_question(amounts), summaries, laws,
                     {part[0], part[1]}, effort);
  return Rcpp::List::create(
      Rcpp::Named("central") = from_years(years.central),
      Rcpp::Named("drawn") = from_years(years.drawn),
      Rcpp::Named("infinite") = from_ways(years.infinite),
      Rcpp::Named("variation") = laws[0].variation,
      Rcpp::Named("caveats") = from_caveats(years.caveats));
}

// A measure of `values` with `weights`, which are lists of the
// central and perhaps the drawn ones. `signs` has one of infinite_means() for
// each draw.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_weighted_figures(const Rcpp::List& values,
                                const Rcpp::List& weights,
                                const Rcpp::List& measure,
                                const std::vector<int>& signs,
                                const Rcpp::List& wanted) {
  const Measure asked = as_measure(measure);
  const auto figures_of = [&](Index set, Index part, Index parts) {
    const Rcpp::NumericVector own = values[set];
    const Rcpp::NumericVector weight = weights[set];
    const Index each = own.size() / parts;
    return asked.of(Weighted(own.begin() + part * each,
                             weight.begin() + part * each, each));
  };
  Figures all;
  for (const double centre : figures_of(0, 0, 1))
    all.figures.push_back({{centre, {}}, {}, kNaN, kNaN});
  for (Index b = 0; b < length(signs) && values.size() > 1; ++b) {
    Index i = 0;
    for (const double figure : figures_of(1, b, length(signs)))
      all.figures[i++].value.draws.push_back(figure);
  }
  std::vector<Infinite> ways;
  ways.reserve(signs.size());
  for (const int sign : signs) ways.push_back(static_cast<Infinite>(sign));
  for (Figure& figure : all.figures) {
    if (asked.unbounded)
      all.caveats.infinite = open_ends(figure.value, ways, asked.kind);
  }
  return from_figures(all, Wanted(wanted));
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_shares_beyond(const std::vector<double>& values,
                                      const std::vector<double>& weights) {
  return shares_beyond(values, weights);
}

// The trend in the rate of rows at `places` from 0 to 1 along the record: its
// ratio from the first third to the last, or 1 if there is none.
// [[Rcpp::export(rng = false)]]
double cpp_rate_drift(const std::vector<double>& places) {
  constexpr Index kSize = 1000000;
  std::vector<Index> own;
  own.reserve(places.size());
  for (const double place : places)
    own.push_back(
        std::clamp<Index>(static_cast<Index>(place * kSize), 0, kSize - 1));
  return drift_of(own, kSize).ratio;
}
