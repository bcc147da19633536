// Questions in formulas, which the core hands back to R to evaluate.
#include "core/answers/given.h"
#include "glue_joint.h"

using namespace jointtail;

namespace {

// `asked` holds the `columns` and the `used` ones, each row's `context`, the
// first formula's `least` and `most` on the record, and `evaluate(values, rows,
// weights)`, which gives a list of each formula's results.
struct Asked {
  Asked(SEXP handle, const Rcpp::List& asked, double confidence,
        const Rcpp::List& plan)
      : formulas{as_positions(asked["columns"]), as_positions(asked["used"]),
                 asked["context"], {}},
        rows{asked["least"], asked["most"]},
        inquiry{as_posterior(handle), as_questions(handle).record, formulas,
                rows, confidence, as_runtime(plan)} {
    for (int& context : formulas.context_of_row) --context;
    const Rcpp::Function evaluate = asked["evaluate"];
    const auto columns = static_cast<int>(formulas.columns.size());
    formulas.evaluate = [evaluate, columns](Scenarios& set) {
      const Rcpp::List results = evaluate(
          Rcpp::NumericMatrix(static_cast<int>(set.size()), columns, set.values.data()),
          set.rows, set.weights);
      set.results.clear();
      for (Index i = 0; i < results.size(); ++i)
        set.results.push_back(Rcpp::as<Vector>(results[i]));
    };
  }
  Asked(const Asked&) = delete;
  Asked& operator=(const Asked&) = delete;

  Formulas formulas;
  RowScores rows;
  Inquiry inquiry;
};

// `kind` counts from 1.
Measure as_measure(const Rcpp::List& measure) {
  return {static_cast<Measure::Kind>(Rcpp::as<int>(measure["kind"]) - 1),
          measure["p"], measure["spread"], measure["floor"], measure["cap"]};
}

Rcpp::List from_caveats(const Caveats& caveats) {
  return Rcpp::List::create(
      Rcpp::Named("error") = caveats.error,
      Rcpp::Named("from_bottom") = caveats.from_bottom,
      Rcpp::Named("infinite") = Vector(caveats.infinite.begin(), caveats.infinite.end()));
}

Rcpp::List from_figures(const std::vector<Figure>& figures, const Caveats& caveats) {
  std::vector<Vector> rows;
  rows.reserve(figures.size());
  for (const auto& [interval, observed] : figures)
    rows.push_back({interval.estimate, interval.lower, interval.upper, observed});
  return Rcpp::List::create(Rcpp::Named("figures") = from_rows(rows),
                            Rcpp::Named("caveats") = from_caveats(caveats));
}

}  // namespace

// The probability of `event`, which includes `given` unless that is NULL.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_event(SEXP handle, const Rcpp::List& event, SEXP given,
                     double confidence, bool timed, const Rcpp::List& plan) {
  Caveats caveats;
  std::optional<Held> condition;
  if (Rf_isNull(given) == 0)
    condition = event_probability(Asked(handle, given, confidence, plan).inquiry, caveats);
  const Asked asked(handle, event, confidence, plan);
  Answer answer = answer_of(event_probability(asked.inquiry, caveats),
                            condition ? &*condition : nullptr, confidence,
                            length(asked.formulas.used));
  if (timed) {
    answer.duration =
        Durations(Scores(asked.rows, asked.inquiry.record.clock)).at(answer.joint);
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
          ? condition.figures(wanted, Rcpp::as<std::vector<Vector>>(observed), caveats)
          : std::vector<Figure>{};
  return from_figures(figures, caveats);
}

// Scenarios that meet a condition, column after column; none if it is impossible.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_scenarios(SEXP handle, const Rcpp::List& given, double cap,
                                  int count, bool central, const Rcpp::List& plan) {
  // Any confidence asks for the draws.
  const Asked asked(handle, given, central ? kNaN : 0.5, plan);
  Caveats caveats;
  const Given condition(asked.inquiry, cap, nullptr, caveats);
  if (!condition.possible()) return {};
  return condition.scenarios(count, central ? Margins::kMiddle : Margins::kDrawn,
                             as_plan(plan).seed);
}
