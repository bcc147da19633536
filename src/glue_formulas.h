// Conversions for questions whose formulas R evaluates.
#pragma once

#include "core/answers/formulas.h"
#include "glue_joint.h"

namespace jointtail {

// `asked` holds the `columns` and the `used` ones, each row's `context`, the
// first formula's `least` and `most` on the record, and `evaluate(values, rows,
// weights)`, which gives a list of each formula's results.
struct Asked {
  Asked(SEXP handle, const Rcpp::List& asked, double confidence,
        const Rcpp::List& plan)
      : formulas{as_positions(asked["columns"]),
                 as_positions(asked["used"]),
                 asked["context"],
                 {}},
        rows{asked["least"], asked["most"]},
        inquiry{as_posterior(handle),
                as_questions(handle).record,
                formulas,
                rows,
                confidence,
                as_runtime(plan)} {
    for (int& context : formulas.context_of_row) --context;
    const Rcpp::Function evaluate = asked["evaluate"];
    const auto columns = static_cast<int>(formulas.columns.size());
    formulas.evaluate = [evaluate, columns](Scenarios& set) {
      const Rcpp::List results =
          evaluate(Rcpp::NumericMatrix(static_cast<int>(set.size()), columns,
                                       set.values.data()),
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
inline Measure as_measure(const Rcpp::List& measure) {
  return {static_cast<Measure::Kind>(Rcpp::as<int>(measure["kind"]) - 1),
          measure["p"], measure["spread"], measure["floor"], measure["cap"]};
}

inline Rcpp::List from_caveats(const Caveats& caveats) {
  return Rcpp::List::create(
      Rcpp::Named("error") = caveats.error,
      Rcpp::Named("from_bottom") = caveats.from_bottom,
      Rcpp::Named("infinite") =
          Vector(caveats.infinite.begin(), caveats.infinite.end()));
}

inline Rcpp::List from_figures(const std::vector<Figure>& figures,
                               const Caveats& caveats) {
  std::vector<Vector> rows;
  rows.reserve(figures.size());
  for (const auto& [interval, observed] : figures)
    rows.push_back(
        {interval.estimate, interval.lower, interval.upper, observed});
  return Rcpp::List::create(Rcpp::Named("figures") = from_rows(rows),
                            Rcpp::Named("caveats") = from_caveats(caveats));
}

}  // namespace jointtail
