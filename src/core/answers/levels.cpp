#include "levels.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../numerics/summaries.h"
#include "../sample/count.h"
#include "constants.h"

namespace jointtail {
namespace {

// The ladders that are remembered hold at most this many scores between them.
constexpr Index kMostScoresKept = 10000000;

// The levels that every row passes, and that none does.
double always(bool known) { return known ? 1 : -kInf; }
double never(bool known) { return known ? 0 : kInf; }

std::vector<Index> columns_off(const Vector& levels, double idle) {
  std::vector<Index> columns;
  for (Index j = 0; j < length(levels); ++j) {
    if (levels[j] != idle) columns.push_back(j);
  }
  return columns;
}

// The event that some `columns` all pass their `levels`.
Levels all_of(const Vector& levels, const std::vector<Index>& columns,
              bool known) {
  Levels event{Vector(levels.size(), always(known)), {}, 0};
  for (const Index j : columns) event.required[j] = levels[j];
  return event;
}

// Applies `f` to the estimates, and to each draw, of several values.
template <typename F, typename... Others>
Values each(const F& f, Values first, const Others&... others) {
  first.centre = f(first.centre, others.centre...);
  for (Index b = 0; b < length(first.draws); ++b)
    first.draws[b] = f(first.draws[b], others.draws[b]...);
  return first;
}

}  // namespace

LevelQuestions::Ladder::Ladder(const Record& record, const Levels& levels)
    : ray(record, levels), scores(ray.scores(), record.clock) {}

std::pair<std::shared_ptr<LevelQuestions::Ladder>, double> LevelQuestions::find(
    const Levels& levels) {
  const Ray ray(record_, levels);
  if (length(ladders_) * record_.sample.rows > kMostScoresKept)
    ladders_.clear();
  std::shared_ptr<Ladder>& ladder = ladders_[ray.direction()];
  if (!ladder) ladder = std::make_shared<Ladder>(record_, levels);
  return {ladder, ray.length() / ladder->ray.length()};
}

// Known marginal probabilities stand for the levels that have them.
Levels LevelQuestions::as_levels(Levels event, bool known) const {
  if (!known) return event;
  for (Vector* part : {&event.required, &event.counted}) {
    for (Index j = 0; j < length(*part); ++j) {
      double& p = (*part)[j];
      p = p >= 1   ? -kInf
          : p <= 0 ? kInf
                   : posterior_->side(j).level(kCentral, 0, p);
    }
  }
  return event;
}

double LevelQuestions::observed(const Levels& levels) {
  const std::vector<Index> columns = columns_off(levels.required, -kInf);
  if (levels.at_least == 0 && length(columns) == 1) {
    const Column column(record_.sample, columns[0]);
    return column.share(column.count_above(levels.required[columns[0]]));
  }
  if (record_.complete() && (levels.at_least == 0 || columns.empty())) {
    Vector own = levels.at_least == 0 ? levels.required : levels.counted;
    std::replace(own.begin(), own.end(), -kInf,
                 std::numeric_limits<double>::lowest());
    const Index needed = levels.at_least == 0 ? length(own) : levels.at_least;
    return real(length(rows_beyond(record_.sample, own, needed))) /
           real(record_.sample.n);
  }
  const auto [ladder, place] = find(levels);
  return ladder->scores.share(place);
}

const Durations& LevelQuestions::durations(const Levels& event) {
  Ladder& ladder = *find(event).first;
  if (!ladder.durations) ladder.durations.emplace(ladder.scores);
  return *ladder.durations;
}

Values LevelQuestions::hold(const Levels& levels, Values model) {
  if (Ray(record_, levels).columns() < (record_.averaged ? 1 : 2)) return model;
  const auto [ladder, place] = find(levels);
  if (!ladder->hold) {
    std::vector<Rung> rungs;
    for (const double level : ladder->scores.rungs(0))
      rungs.push_back(
          {level, posterior_->rough_probability(ladder->ray.at(level))});
    ladder->hold.emplace(ladder->scores, rungs, record_.witness);
  }
  return (*ladder->hold)(place, model);
}

// "All" of several groups that are nearly independent is far rarer than any
// row, and so has no ladder worth the name. But each group has its own.
Values LevelQuestions::hold_groups(const Levels& event,
                                   const LevelsAsked& asked,
                                   const Values& model, Values held) {
  const bool known = asked.wanted.known;
  const double rows = real(record_.sample.n);
  if (event.at_least > 0 || !(model.centre > 0) || rows * model.centre > 1)
    return held;
  std::vector<Levels> parts;
  double rarest = 0;
  double apart = 0;
  for (const std::vector<Index>& group : posterior_->dependence().groups()) {
    Levels part = all_of(event.required, group, known);
    if (columns_off(part.required, always(known)).empty()) continue;
    const double own =
        -std::log(posterior_->probability(part, {known}).values.centre);
    rarest = std::max(rarest, own);
    apart += own;
    parts.push_back(std::move(part));
  }
  // How far the event is from its rarest group, on the way to independence.
  const double independence =
      (-std::log(model.centre) - rarest) / (apart - rarest);
  const double weight =
      ramp(independence, 0.4, 0.8) * ramp(-std::log(rows * model.centre), 0, 4);
  if (length(parts) < 2 || weight == 0) return held;
  Values corrected = model;
  for (Index g = 0; g < length(parts); ++g) {
    const Values own = posterior_->probability(parts[g], asked.wanted).values;
    const Values group = hold(as_levels(parts[g], known), own);
    // A draw keeps its rank among the group's, and takes the held value there.
    const Values ranked{group.centre, in_order_of(group.draws, own.draws)};
    corrected =
        each([](double all, double to,
                double from) { return from > 0 ? all * to / from : all; },
             std::move(corrected), ranked, own);
  }
  return each(
      [&](double a, double b) {
        return std::pow(a, 1 - weight) * std::pow(b, weight);
      },
      std::move(held), corrected);
}

std::optional<LevelQuestions::Simpler> LevelQuestions::simpler(
    const Levels& event, bool known, double p) const {
  const std::vector<Index> columns = columns_off(event.required, always(known));
  if (event.at_least > 0 || length(columns) < 2 || !(p > 0)) return {};
  Vector shares;
  for (const Index j : columns) {
    shares.push_back(
        known ? event.required[j]
              : posterior_->side(j).survival(kCentral, 0, event.required[j]));
  }
  const std::vector<Index> order = ascending(shares);
  const double weight =
      ramp(std::log(shares[order.back()] / shares[order.rbegin()[1]]),
           std::log(kMilderLevel.from), std::log(kMilderLevel.to));
  if (weight == 0) return {};
  Levels rest = event;
  rest.required[columns[order.back()]] = always(known);
  const double share = p / posterior_->probability(rest, {known}).values.centre;
  return Simpler{std::move(rest), std::min(share, 1.0), weight};
}

// Each direction has a ladder, with noise of its own. Where a level hardly
// matters, that noise could make a probability rise with it.
Values LevelQuestions::steadied(const Levels& event, const LevelsAsked& asked,
                                const Values& model, Values held) {
  const std::optional<Simpler> rest =
      simpler(event, asked.wanted.known, model.centre);
  if (!rest || rest->share <= kIdleLevel.from) return held;
  const Values without = probability(rest->event, asked);
  const double weight = rest->weight *
                        ramp(rest->share, kIdleLevel.from, kIdleLevel.to) *
                        ramp(held.centre / without.centre / rest->share,
                             kIdleLevel.from / 2, kIdleLevel.from);
  return each(
      [&](double own, double all, double with, double whole) {
        return std::min(
            own + weight * (all * (whole > with ? with / whole : 1) - own),
            all);
      },
      std::move(held), without, model,
      posterior_->probability(rest->event, asked.wanted).values);
}

// Durations are steadied in the same way, so that no period falls.
Duration LevelQuestions::duration(const Levels& event, const LevelsAsked& asked,
                                  double p) {
  const bool known = asked.wanted.known;
  Duration own = durations(as_levels(event, known)).at(p);
  const std::optional<Simpler> rest = simpler(event, known, p);
  if (!rest || std::isnan(own.rows)) return own;
  const double whole =
      probability(rest->event, {{known}, kNaN, asked.held}).centre;
  const Duration other = duration(rest->event, asked, whole);
  if (std::isnan(other.rows)) return own;
  const double change = std::min(std::log(p / whole), 0.0);
  const double weight =
      rest->weight / (1 + square(square(change / kSmallChange)));
  own.rows *= std::exp(
      weight * (std::log(other.rows / own.rows) + kShortening * change));
  own.rows = std::max({own.rows, other.rows * std::exp(change), 1.0});
  own.error += weight * (other.error - own.error);
  return own;
}

// Either of two is their sum less both, so that the three answers agree.
Values LevelQuestions::either(const Levels& event, const LevelsAsked& asked) {
  const bool known = asked.wanted.known;
  const std::vector<Index> pair = columns_off(event.counted, never(known));
  const auto of = [&](const std::vector<Index>& columns) {
    return probability(all_of(event.counted, columns, known), asked);
  };
  return each(
      [](double a, double b, double both) {
        const double least = std::min(a, b);
        return std::min(std::max(a, b) + (least - std::min(both, least)), 1.0);
      },
      of({pair[0]}), of({pair[1]}), of(pair));
}

Values LevelQuestions::probability(const Levels& event,
                                   const LevelsAsked& asked) {
  const bool known = asked.wanted.known;
  if (event.at_least == 1 &&
      columns_off(event.required, always(known)).empty() &&
      columns_off(event.counted, never(known)).size() == 2)
    return either(event, asked);
  Modelled model = posterior_->probability(event, asked.wanted);
  if (!asked.held) return std::move(model.values);
  const Levels levels = as_levels(event, known);
  Values held =
      hold_groups(event, asked, model.values, hold(levels, model.values));
  held = steadied(event, asked, model.values, std::move(held));
  if (record_.averaged) {
    // Margins that average over covariates are themselves held.
    const std::vector<Index> columns = columns_off(levels.required, -kInf);
    if (length(columns) > 1) {
      for (const Index j : columns) {
        held = each([](double a, double b) { return std::min(a, b); },
                    std::move(held),
                    probability(all_of(event.required, {j}, known), asked));
      }
    }
    return held;
  }
  return each([](double value, double low,
                 double high) { return std::min(std::max(value, low), high); },
              std::move(held), model.floor, model.ceiling);
}

Answer LevelQuestions::answer(const Levels& event,
                              const std::optional<Levels>& given,
                              const LevelsAsked& asked) {
  const bool known = asked.wanted.known;
  const auto held = [&](const Levels& levels) {
    const bool seen = asked.held && record_.witness == Witness::kObserved;
    return Held{probability(levels, asked),
                seen ? observed(as_levels(levels, known)) : kNaN};
  };
  const Held condition = given ? held(*given) : Held{};
  const std::vector<Index> required =
      columns_off(event.required, always(known));
  const Index columns =
      length(required) + (event.at_least > 0 ? event.at_least : 0);
  Answer result = answer_of(held(event), given ? &condition : nullptr,
                            asked.confidence, columns);
  if (columns > 2 && !given && asked.wanted.draws && !record_.averaged) {
    // The lift must not raise the upper end past that of any one column.
    for (const Index j : required) {
      const Values own = probability(all_of(event.required, {j}, known), asked);
      result.probability.upper = std::min(
          result.probability.upper, summarise(own, asked.confidence).upper);
    }
  }
  if (asked.timed) result.duration = duration(event, asked, result.joint);
  return result;
}

}  // namespace jointtail
