// Years: making them, and summarising them.
#include <memory>

#include "core/sample/screen.h"
#include "core/years/years.h"
#include "glue_formulas.h"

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

// Each of `columns` holds an `amount`, its `floor` and `cap`, whether its years
// keep the `largest`, and its `lasting` scores. `counts` holds the `mean` in a
// `span`, whether that is `fixed`, and the parts of a CountRecord.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_years(SEXP handle, const Rcpp::List& columns,
                     const Rcpp::List& counts, const Rcpp::List& plan) {
  std::vector<std::unique_ptr<Asked>> amounts;
  std::vector<YearColumn> own;
  for (Index c = 0; c < columns.size(); ++c) {
    const Rcpp::List column = columns[c];
    // Any confidence asks for the draws.
    amounts.push_back(
        std::make_unique<Asked>(handle, column["amount"], 0.5, plan));
    own.push_back({amounts.back()->inquiry,
                   {Rcpp::as<bool>(column["largest"]) ? Summary::Kind::kMax
                                                      : Summary::Kind::kSum,
                    column["floor"], column["cap"]},
                   column["lasting"]});
  }
  std::vector<CountLaw> laws =
      count_laws({counts["observed"], counts["expected"],
                  Rcpp::as<int>(counts["parameters"]), counts["error"]},
                 counts["mean"], counts["span"],
                 length(interval_draws(as_posterior(handle))));
  for (CountLaw& law : laws) law.fixed = counts["fixed"];
  const Years years = simulate_years(own, laws);
  return Rcpp::List::create(Rcpp::Named("central") = from_years(years.central),
                            Rcpp::Named("drawn") = from_years(years.drawn),
                            Rcpp::Named("infinite") = from_rows(years.infinite),
                            Rcpp::Named("variation") = laws[0].variation);
}

// A measure of the `values` of years with `weights`, which are lists of the
// central and the drawn ones. `signs` has one of infinite_means() for each
// draw.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_year_figures(const Rcpp::List& values, const Rcpp::List& weights,
                            const Rcpp::List& measure,
                            const std::vector<double>& signs,
                            double confidence) {
  const Measure wanted = as_measure(measure);
  const auto figures_of = [&](Index set, Index part, Index parts) {
    const Rcpp::NumericVector own = values[set];
    const Rcpp::NumericVector weight = weights[set];
    const Index each = own.size() / parts;
    return weighted_figures(own.begin() + part * each,
                            weight.begin() + part * each, each, wanted);
  };
  std::vector<Values> all;
  for (const double centre : figures_of(0, 0, 1)) all.push_back({centre, {}});
  for (Index b = 0; b < length(signs) && !std::isnan(confidence); ++b) {
    Index i = 0;
    for (const double figure : figures_of(1, b, length(signs)))
      all[i++].draws.push_back(figure);
  }
  Caveats caveats;
  std::vector<Figure> figures;
  for (Values& own : all) {
    if (wanted.kind != Measure::Kind::kLevel)
      open_ends(own, signs, wanted, caveats);
    figures.push_back({summarise(std::move(own), confidence), kNaN});
  }
  return from_figures(figures, caveats);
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
