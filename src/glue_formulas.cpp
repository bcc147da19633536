// Questions in formulas, which the core hands back to R to evaluate.
#include "glue_formulas.h"

#include "core/answers/given.h"

using namespace jointtail;

// The probability of `event`, which includes `given` unless that is NULL.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_event(SEXP handle, const Rcpp::List& event, SEXP given,
                     double confidence, bool timed, const Rcpp::List& plan) {
  Caveats caveats;
  std::optional<Held> condition;
  if (Rf_isNull(given) == 0)
    condition = event_probability(
        Asked(handle, given, confidence, plan).inquiry, caveats);
  const Asked asked(handle, event, confidence, plan);
  Answer answer = answer_of(event_probability(asked.inquiry, caveats),
                            condition ? &*condition : nullptr, confidence,
                            length(asked.formulas.used));
  if (timed) {
    answer.duration = Durations(Scores(asked.rows, asked.inquiry.record.clock))
                          .at(answer.joint);
  }
  Rcpp::List result = from_answers({answer}, confidence);
  result["caveats"] = from_caveats(caveats);
  return result;
}

// A row of the estimate, its interval and the record's figure for each p.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_response(SEXP handle, const Rcpp::List& response,
                        const Rcpp::List& measure, double confidence,
                        const Rcpp::List& plan) {
  Caveats caveats;
  const std::vector<Figure> figures =
      response_figures(Asked(handle, response, confidence, plan).inquiry,
                       as_measure(measure), caveats);
  return from_figures(figures, caveats);
}

// The same for each response under a condition, whose score is at most `cap`.
// `observed` holds the responses on the record. There is no row if the
// condition is impossible.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_given(SEXP handle, const Rcpp::List& given, double cap,
                     const Rcpp::List& observed, const Rcpp::List& measure,
                     double confidence, const Rcpp::List& plan) {
  const Asked asked(handle, given, confidence, plan);
  const Measure wanted = as_measure(measure);
  Caveats caveats;
  const Given condition(asked.inquiry, cap, &wanted, caveats);
  const std::vector<Figure> figures =
      condition.possible()
          ? condition.figures(wanted, Rcpp::as<std::vector<Vector>>(observed),
                              caveats)
          : std::vector<Figure>{};
  return from_figures(figures, caveats);
}

// Scenarios that meet a condition, column after column; none if it is
// impossible.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_scenarios(SEXP handle, const Rcpp::List& given,
                                  double cap, int count, bool central,
                                  const Rcpp::List& plan) {
  // Any confidence asks for the draws.
  const Asked asked(handle, given, central ? kNaN : 0.5, plan);
  Caveats caveats;
  const Given condition(asked.inquiry, cap, nullptr, caveats);
  if (!condition.possible()) return {};
  return condition.scenarios(
      count, central ? Margins::kMiddle : Margins::kDrawn, as_plan(plan).seed);
}
