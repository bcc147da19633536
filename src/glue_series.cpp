// Years of a series, which R asks for a few at a time.
#include <numeric>

#include "core/years/series.h"
#include "core/years/years.h"
#include "glue_law.h"

using namespace jointtail;

namespace {

Calendar as_calendar(const Rcpp::List& calendar) {
  const Rcpp::IntegerMatrix cells = calendar["cells"];
  const Rcpp::IntegerVector events = calendar["event_of_row"];
  const Rcpp::NumericMatrix values = calendar["values"];
  std::vector<Splice> splices;
  for (const Rcpp::List splice : Rcpp::List(calendar["splices"]))
    splices.push_back(
        {Rcpp::as<int>(splice["step"]), as_positions(splice["years"])});
  return {cells.nrow(),
          cells.ncol(),
          cells.begin(),
          events.begin(),
          {values.nrow(), values.ncol(), values.begin()},
          std::move(splices),
          calendar["seen"],
          Rcpp::as<int>(calendar["extremes"])};
}

// Only some of the inquiry's events are put in years, so they need be no finer.
Effort series_effort(const Rcpp::List& plan) {
  Effort effort = as_effort(Varied::kNothing, plan);
  effort.precision *= 2;
  return effort;
}

// A series, with all that it refers to.
struct HeldSeries {
  HeldSeries(SEXP handle, const Rcpp::List& guide, const Rcpp::List& calendar,
             const Rcpp::List& plan)
      : kept(Rcpp::List::create(handle, guide, calendar, plan)),
        question(as_question(guide)),
        effort(series_effort(plan)),
        inquiry(as_law(handle), question,
                aims_for(Measure::Kind::kPeak, calendar["rate"]), effort),
        series(inquiry, as_calendar(calendar),
               as_positions(calendar["columns"]), calendar["rate"],
               calendar["size"]) {}

  Rcpp::List kept;
  Question question;
  Effort effort;
  Inquiry inquiry;
  Series series;
};

const Series& as_series(SEXP handle) {
  return Rcpp::XPtr<HeldSeries>(handle)->series;
}

}  // namespace

// The responses of the `guide` show the sampler what matters. `calendar` is
// from series_parts().
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_series(SEXP handle, const Rcpp::List& guide,
                      const Rcpp::List& calendar, const Rcpp::List& plan) {
  const Rcpp::XPtr<HeldSeries> held(
      new HeldSeries(handle, guide, pinned(calendar), plan));
  std::vector<std::vector<Infinite>> ways;
  for (Index r = 0; r < held->question.responses; ++r)
    ways.push_back(infinite_means(held->inquiry, r));
  return Rcpp::List::create(
      Rcpp::Named("handle") = held, Rcpp::Named("infinite") = from_ways(ways),
      Rcpp::Named("caveats") = from_caveats(caveats_of(held->inquiry)));
}

// Draw 0 is the central law.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_series_weights(SEXP handle, int draw) {
  return as_series(handle).weights(draw - 1);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_series_rows(SEXP handle, const std::vector<int>& years, int draw,
                           const std::vector<int>& columns, bool placed) {
  const YearRows rows = as_series(handle).rows(as_positions(years), draw - 1,
                                               as_positions(columns));
  const auto wanted = [&](const std::vector<int>& positions) {
    return placed ? from_positions(positions) : std::vector<int>();
  };
  return Rcpp::List::create(
      Rcpp::Named("values") = from_columns(rows.values, length(columns)),
      Rcpp::Named("sources") = wanted(rows.sources),
      Rcpp::Named("steps") = wanted(rows.steps),
      Rcpp::Named("ends") = rows.ends);
}

// The sum, or the `largest`, of each run of `values` up to one of the `ends`.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_by_runs(const Rcpp::NumericVector& values,
                                const std::vector<int>& ends, bool largest) {
  Vector results;
  const double* first = values.begin();
  for (const int end : ends) {
    const double* last = values.begin() + end;
    results.push_back(largest ? *std::max_element(first, last)
                              : std::accumulate(first, last, 0.0));
    first = last;
  }
  return results;
}
