// Questions in levels, and about one column.
#include "core/answers/constants.h"
#include "core/numerics/summaries.h"
#include "glue_joint.h"

using namespace jointtail;

namespace {

// `boxes` holds the matrices `required` and `counted`, the vector `at_least`,
// and perhaps the matrix `given`.
struct Boxes {
  explicit Boxes(const Rcpp::List& boxes) {
    const std::vector<Vector> required = as_rows(boxes["required"]);
    const std::vector<Vector> counted = as_rows(boxes["counted"]);
    const std::vector<int> at_least = boxes["at_least"];
    for (Index i = 0; i < length(required); ++i)
      events.push_back({required[i], counted[i], at_least[i]});
    givens.resize(events.size());
    if (!boxes.containsElementNamed("given")) return;
    Index i = 0;
    for (const Vector& row : as_rows(boxes["given"]))
      givens[i++] = Levels{row, {}, 0};
  }
  std::vector<Levels> events;
  std::vector<std::optional<Levels>> givens;
};

Vector from_interval(const Interval& interval) {
  return {interval.estimate, interval.lower, interval.upper};
}

}  // namespace

Rcpp::List jointtail::from_answers(const std::vector<Answer>& answers,
                                   double confidence) {
  const std::vector<std::string> names{"estimate", "lower",    "upper",
                                       "joint",    "observed", "rows",
                                       "episodes", "fewest",   "most"};
  std::vector<Vector> columns(names.size());
  for (const Answer& answer : answers) {
    const Interval& p = answer.probability;
    const Interval rate = episode_rate(p, answer.duration, confidence);
    const Vector row{p.estimate,    p.lower,         p.upper,
                     answer.joint,  answer.observed, answer.duration.rows,
                     rate.estimate, rate.lower,      rate.upper};
    for (Index i = 0; i < length(row); ++i)
      columns[i].push_back(std::isnan(row[i]) ? NA_REAL : row[i]);
  }
  Rcpp::List result(length(columns));
  for (Index i = 0; i < length(columns); ++i) result[i] = columns[i];
  result.names() = names;
  return result;
}

// `asked` holds the flags `known`, `vary_margins`, `held` and `timed`, and the
// `confidence`, which is NaN for no interval.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_boxes(SEXP handle, const Rcpp::List& boxes,
                     const Rcpp::List& asked, const Rcpp::List& plan) {
  const double confidence = asked["confidence"];
  const LevelsAsked wanted{
      {asked["known"], !std::isnan(confidence), asked["vary_margins"]},
      confidence,
      asked["held"],
      asked["timed"]};
  const Boxes all(boxes);
  LevelQuestions& questions = as_questions(handle).levels;
  std::vector<Answer> answers(all.events.size());
  parallel_for(length(answers), on_one_thread(plan), [&](Index i) {
    answers[i] = questions.answer(all.events[i], all.givens[i], wanted);
  });
  return from_answers(answers, confidence);
}

// The same for probabilities that were found elsewhere, as the rows of `found`:
// the record adds its own shares, and if `timed` the episodes.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_boxes_in_record(SEXP handle, const Rcpp::List& boxes,
                               const Rcpp::NumericMatrix& found, bool timed,
                               double confidence, const Rcpp::List& plan) {
  const Boxes all(boxes);
  const std::vector<Vector> rows = as_rows(found);
  LevelQuestions& questions = as_questions(handle).levels;
  std::vector<Answer> answers(rows.size());
  parallel_for(length(answers), on_one_thread(plan), [&](Index i) {
    const Vector& p = rows[i];
    answers[i] = {
        {p[0], p[1], p[2]},
        p[0],
        questions.observed(all.events[i]) /
            (all.givens[i] ? questions.observed(*all.givens[i]) : 1),
        timed ? questions.durations(all.events[i]).at(p[0]) : Duration{}};
  });
  return from_answers(answers, confidence);
}

// A row of p, the duration and its error for each of `rarities`, which are
// probabilities, or `from_rate` rates of episodes.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_durations(SEXP handle,
                                  const std::vector<double>& scores,
                                  const std::vector<double>& rarities,
                                  bool from_rate) {
  const Durations durations(
      Scores({scores, {}}, as_questions(handle).record.clock));
  std::vector<Vector> rows;
  for (const double rarity : rarities) {
    const double p = from_rate ? durations.probability(rarity) : rarity;
    const Duration duration =
        std::isnan(p) ? Duration{kNaN, kNaN} : durations.at(p);
    rows.push_back({p, duration.rows, duration.error});
  }
  return from_rows(rows);
}

// The lower and upper ends of rows of an estimate, its upper end and its lower
// end, after a further standard `error` of their logarithm.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_widened(const Rcpp::NumericMatrix& rates, double error,
                                double confidence) {
  std::vector<Vector> rows = as_rows(rates);
  for (Vector& row : rows) {
    const Interval wider =
        episode_rate({row[0], row[2], row[1]}, {1, error}, confidence);
    row = {wider.lower, wider.upper};
  }
  return from_rows(rows);
}

// Where each column's milder levels start from.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_middles(SEXP handle) {
  const Record& record = as_questions(handle).record;
  Vector middles;
  for (Index j = 0; j < record.sample.dim; ++j)
    middles.push_back(record.middle(j));
  return middles;
}

// One column's levels: a row of the estimate and its interval for each p, under
// each context in turn. `spread` is the standard error of log(p).
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_column_levels(SEXP handle, int column,
                                      const std::vector<double>& p,
                                      const std::vector<double>& spread,
                                      double confidence,
                                      const Rcpp::List& plan) {
  const Posterior& posterior = as_posterior(handle);
  const Side& side = posterior.side(column - 1);
  const Vector noise = lattice_normals(
      std::isnan(confidence) ? 0 : posterior.draws(), kDurationAxis);
  std::vector<Vector> rows(posterior.context_weights().size() * p.size());
  parallel_for(length(rows), on_one_thread(plan), [&](Index row) {
    const Index context = row / length(p);
    const Index i = row % length(p);
    // The far side of a two-sided column has its own tail.
    const bool down = p[i] > 0.5 && posterior.two_sided(column - 1);
    const auto level = [&](Index draw, double share) {
      return down ? posterior.far_value(column - 1, draw, context, 1 - p[i],
                                        true)
                  : side.level(draw, context, share);
    };
    Values values{level(kCentral, p[i]), noise};
    for (Index b = 0; b < length(noise); ++b)
      values.draws[b] = level(b, p[i] * std::exp(spread[i] * noise[b]));
    rows[row] = from_interval(summarise(std::move(values), confidence));
  });
  return from_rows(rows);
}

// A row of the interval for each estimate and column of `draws`. `columns` is
// the number that a probability is about, and otherwise 0.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_intervals(const std::vector<double>& estimates,
                                  const Rcpp::NumericMatrix& draws,
                                  double confidence, int columns) {
  std::vector<Vector> rows;
  for (int i = 0; i < draws.ncol(); ++i) {
    rows.push_back(from_interval(summarise_probability(
        {estimates[i], Vector(draws.column(i).begin(), draws.column(i).end())},
        confidence, columns)));
    for (double& end : rows.back()) end = std::isnan(end) ? NA_REAL : end;
  }
  return from_rows(rows);
}

// The first column's level at p: a row for each context, and a column for the
// estimate and then for each draw.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_context_levels(SEXP handle, double p) {
  const Posterior& posterior = as_posterior(handle);
  std::vector<Vector> rows(posterior.context_weights().size());
  for (Index context = 0; context < length(rows); ++context) {
    for (Index draw = kCentral; draw < posterior.draws(); ++draw)
      rows[context].push_back(posterior.side(0).level(draw, context, p));
  }
  return from_rows(rows);
}
