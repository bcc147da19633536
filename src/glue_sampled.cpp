// Questions that the sampler answers, and the figures of all answers.

#include "core/answers/scenarios.h"
#include "core/law/plain.h"
#include "glue_law.h"

using namespace jointtail;

// `on(values, places, weights)` takes a list of the columns, and gives a
// function of a response's number.
Question jointtail::as_question(const Rcpp::List& question) {
  const Rcpp::Function on = question["on"];
  const std::vector<Index> columns = as_positions(question["columns"]);
  return {columns, Rcpp::as<int>(question["responses"]),
          [on](const Rows& rows, const Vector& weights) -> Responses {
            const Rcpp::Function respond =
                on(from_columns(rows.values, length(rows.values) / rows.size()),
                   rows.places, weights);
            return [respond](Index response) {
              return Rcpp::as<Vector>(respond(static_cast<int>(response) + 1));
            };
          },
          static_cast<Covariates>(Rcpp::as<int>(question["covariates"]) - 1),
          true};
}

// `kind` counts from 1.
Measure jointtail::as_measure(const Rcpp::List& measure) {
  return {static_cast<Measure::Kind>(Rcpp::as<int>(measure["kind"]) - 1),
          measure["p"], 0, measure["unbounded"]};
}

Wanted::Wanted(const Rcpp::List& wanted)
    : confidence(wanted["confidence"]),
      varied(std::isnan(confidence)                   ? Varied::kNothing
             : Rcpp::as<bool>(wanted["vary_margins"]) ? Varied::kEverything
                                                      : Varied::kDependence),
      rate_error(wanted["rate_error"]),
      draws(wanted["draws"]) {}

Rcpp::List jointtail::from_caveats(const Caveats& caveats) {
  return Rcpp::List::create(Rcpp::Named("error") = caveats.error,
                            Rcpp::Named("drawn_error") = caveats.drawn_error,
                            Rcpp::Named("from_bottom") = caveats.from_bottom,
                            Rcpp::Named("infinite") = caveats.infinite);
}

Rcpp::List jointtail::from_figures(const Figures& figures,
                                   const Wanted& wanted) {
  const std::vector<std::string> names{"estimate", "lower",     "upper",
                                       "events",   "fewest",    "most",
                                       "rows",     "condition", "caveats"};
  std::vector<Vector> columns(names.size() - 1);
  for (const Figure& figure : figures.figures) {
    const Interval value = summarise(figure.value, wanted.confidence);
    const Interval events = summarise(
        with_rate_error(figure.events, wanted.rate_error), wanted.confidence);
    Index i = 0;
    for (const double number :
         {value.estimate, value.lower, value.upper, events.estimate,
          events.lower, events.upper, figure.rows, figure.condition})
      columns[i++].push_back(std::isnan(number) ? NA_REAL : number);
  }
  Rcpp::List result(length(names));
  for (Index i = 0; i < length(columns); ++i) result[i] = columns[i];
  result[length(columns)] = from_caveats(figures.caveats);
  result.names() = names;
  if (!wanted.draws) return result;
  std::vector<Vector> draws;
  for (const Figure& figure : figures.figures)
    draws.push_back(figure.value.draws);
  result["draws"] = from_rows(draws);
  return result;
}

namespace {

Rcpp::List answer(const Law& law, const Question& question,
                  const Rcpp::List& measure, const Wanted& wanted,
                  const Rcpp::List& plan) {
  Measure own = as_measure(measure);
  own.rate_error = wanted.rate_error;
  return from_figures(
      figures_of(law, question, own, as_effort(wanted.varied, plan)), wanted);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_figures(SEXP handle, const Rcpp::List& question,
                       const Rcpp::List& measure, const Rcpp::List& wanted,
                       const Rcpp::List& plan) {
  return answer(as_law(handle), as_question(question), measure, Wanted(wanted),
                plan);
}

// `fan` holds two `columns`, an `origin`, a matrix of `steps`, and the number
// of the way to go `along` them.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fan_figures(SEXP handle, const Rcpp::List& fan,
                           const Rcpp::List& measure, const Rcpp::List& wanted,
                           const Rcpp::List& plan) {
  const std::vector<Index> columns = as_positions(fan["columns"]);
  const Vector origin = fan["origin"];
  Fan lines{{columns[0], columns[1]}, {origin[0], origin[1]}, {}};
  for (const Vector& step : as_rows(fan["steps"]))
    lines.steps.push_back({step[0], step[1]});
  Question question =
      fan_question(lines, static_cast<Along>(Rcpp::as<int>(fan["along"]) - 1));
  question.covariates = covariates_of(as_law(handle));
  return answer(as_law(handle), question, measure, Wanted(wanted), plan);
}

// The `values` of scenarios, of which there are none if the condition is
// impossible. `whole` is NULL, or the same law with every row of its storms;
// the rows then come with their `sources`, and their events' `starts`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_scenarios(SEXP handle, const Rcpp::List& question, int count,
                         bool central, SEXP whole, const Rcpp::List& plan) {
  const bool storms = Rf_isNull(whole) == 0;
  Scenarios scenarios = scenarios_of(
      as_law(handle), as_question(question), count,
      storms ? Extent::kStorm : Extent::kRow,
      as_effort(central ? Varied::kNothing : Varied::kParameters, plan));
  Rows rows;
  rows.values = std::move(scenarios.values);
  rows.places = scenarios.peaks.places;
  if (storms) rows = as_law(whole).rows(scenarios.peaks, std::nullopt);
  return Rcpp::List::create(
      Rcpp::Named("values") = rows.values,
      Rcpp::Named("places") = from_positions(rows.places),
      Rcpp::Named("sources") = from_positions(rows.sources),
      Rcpp::Named("starts") = from_positions(rows.starts),
      Rcpp::Named("error") = scenarios.error);
}

// The rows of `count` unweighted events, under a draw or at 0 the central law.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_plain_events(SEXP handle, int draw, int count,
                            const Rcpp::List& plan) {
  const Law& law = as_law(handle);
  Random random(as_plan(plan).seed, 0);
  const Rows rows =
      law.rows(plain_events(law, draw - 1, count, random), std::nullopt);
  return Rcpp::List::create(
      Rcpp::Named("values") = rows.values,
      Rcpp::Named("places") = from_positions(rows.places),
      Rcpp::Named("sources") = from_positions(rows.sources),
      Rcpp::Named("starts") = from_positions(rows.starts),
      Rcpp::Named("spans") = rows.spans);
}

// The interval of each column of `draws`, about its `estimates`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_intervals(const std::vector<double>& estimates,
                         const Rcpp::NumericMatrix& draws,
                         const Rcpp::List& wanted) {
  Figures all;
  for (int j = 0; j < draws.ncol(); ++j) {
    all.figures.push_back(
        {{estimates[j], {draws.column(j).begin(), draws.column(j).end()}},
         {},
         kNaN,
         kNaN});
  }
  return from_figures(all, Wanted(wanted));
}
