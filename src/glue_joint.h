// Conversions for the recommended fit.
#pragma once

#include "core/answers/levels.h"
#include "glue.h"

namespace jointtail {

// A margin's draws cross as a matrix with a row for each.
Rcpp::NumericMatrix from_margin_draws(const std::vector<MarginDraw>& draws);
Margin as_margin(const Sample& sample, const Rcpp::List& margin, Kernel kernel);

// What the handle from cpp_questions() holds. The papers' fits have a record,
// but no posterior.
struct Questions {
  Questions(std::unique_ptr<Posterior> model, const Record& rows)
      : posterior(std::move(model)),
        record(rows),
        levels(posterior.get(), record) {}
  std::unique_ptr<Posterior> posterior;
  Record record;
  LevelQuestions levels;
};
inline Questions& as_questions(SEXP handle) {
  return *Rcpp::XPtr<Questions>(handle);
}
inline const Posterior& as_posterior(SEXP handle) {
  return *as_questions(handle).posterior;
}

// A column for each number of an answer, under the names that R gives them.
Rcpp::List from_answers(const std::vector<Answer>& answers, double confidence);

// Margins and posteriors make tables as they go, so their questions take one
// thread.
inline Runtime on_one_thread(const Rcpp::List& plan) {
  return {1, as_runtime(plan).poll};
}

// R counts from 1, and the core from 0.
std::vector<Index> as_positions(const std::vector<int>& numbers);

}  // namespace jointtail
