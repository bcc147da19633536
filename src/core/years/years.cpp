#include "years.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "constants.h"

namespace jointtail {
namespace {

// Every amount counts equally, from a common event to one of probability p.
Importance toward_tails(double p) {
  return [p](const Scenarios& set) {
    constexpr double kCommon = 0.05;
    Vector total(set.size(), 0.0);
    for (const Vector& values : set.results) {
      for (const double level :
           pooled_levels(set, values, {kCommon, std::sqrt(kCommon * p), p})) {
        Vector beyond(set.size());
        for (Index i = 0; i < set.size(); ++i)
          beyond[i] = static_cast<double>(values[i] >= level);
        add_evenly(set, beyond, total);
      }
    }
    return total;
  };
}

// The first of the amounts' formulas, made to evaluate them all.
Formulas all_formulas(const std::vector<YearColumn>& columns) {
  Formulas formulas = columns[0].amount.formulas;
  formulas.used = formulas.columns;
  for (const YearColumn& column : columns) {
    if (column.amount.formulas.context_of_row.size() >
        formulas.context_of_row.size())
      formulas.context_of_row = column.amount.formulas.context_of_row;
  }
  formulas.evaluate = [&columns](Scenarios& set) {
    std::vector<Vector> results;
    for (const YearColumn& column : columns) {
      column.amount.formulas.evaluate(set);
      results.push_back(std::move(set.results[0]));
    }
    set.results = std::move(results);
  };
  return formulas;
}

}  // namespace

Years simulate_years(const std::vector<YearColumn>& columns,
                     const std::vector<CountLaw>& laws) {
  const Inquiry& first = columns[0].amount;
  const Formulas formulas = all_formulas(columns);
  Sampler sampler(first.posterior, formulas, first.runtime);
  sampler.steer(
      toward_tails(1 / (kRarestSteered * std::max(laws[0].mean, 1.0))));
  sampler.dilute(kOrdinaryShare);
  Sampled sampled{
      sampler.draw(first.posterior.central_draws(), 2 * kTableScenarios,
                   Margins::kMiddle, Seed{100}),
      sampler.draw(interval_draws(first.posterior), kTableScenarios,
                   Margins::kDrawn, Seed{200})};

  Years years;
  std::vector<Amount> amounts;
  std::vector<Summary> summaries;
  // A curve refers to its scores, and is made from the first of the results.
  std::vector<std::unique_ptr<Scores>> scores;
  for (const YearColumn& column : columns) {
    const auto to_front = [&, c = length(amounts)] {
      for (Scenarios* set : {&sampled.central, &sampled.drawn})
        set->results[0].swap(set->results[c]);
    };
    const Clock& clock = column.amount.record.clock;
    scores.push_back(std::make_unique<Scores>(column.amount.rows, clock));
    to_front();
    amounts.push_back({column.summary,
                       Curve(column.amount.source(sampled, *scores.back()),
                             -kInf, Curve::Reach::kUpward),
                       {}});
    if (!column.lasting.empty())
      amounts.back().durations.emplace(Scores({column.lasting, {}}, clock));
    years.infinite.push_back(infinite_means(column.amount, sampled.central, 0));
    for (double& sign : years.infinite.back()) {
      if (sign > 0 ? column.summary.cap < kInf
                   : column.summary.floor > -kInf ||
                         column.summary.kind == Summary::Kind::kMax)
        sign = 0;
    }
    to_front();
    summaries.push_back(column.summary);
  }

  const Index draws = length(laws) - 1;
  const auto sized = [&](Index count) {
    return WeightedYears{Vector(count * length(columns)), Vector(count)};
  };
  years.central = sized(kEstimateYears);
  years.drawn = sized(draws * kIntervalYears);
  parallel_for(draws + 1, first.runtime, [&](Index task) {
    const Index draw = task - 1;
    const bool central = draw == kCentral;
    WeightedYears& own = central ? years.central : years.drawn;
    const Index start = central ? 0 : draw * kIntervalYears;
    Random random(Seed{300}, task);
    Compound(
        event_table(central ? sampled.central : sampled.drawn, draw, amounts),
        laws[task], summaries)
        .draw(random, central ? kEstimateYears : kIntervalYears,
              length(own.weights), &own.values[start], &own.weights[start]);
  });
  return years;
}

}  // namespace jointtail
