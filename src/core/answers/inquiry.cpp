#include "inquiry.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

// The events that bring an `error` of `count` down to the one that is wanted.
Index needed(Index count, double error, double wanted, Index fewest,
             Index most) {
  const double enough = real(count) * square(error / wanted);
  return std::min(
      std::isnan(enough)
          ? fewest
          : std::max<Index>(std::lround(std::min(enough, 1e9)), fewest),
      most);
}

// The columns of a constraint come after those of the question.
std::vector<Index> sampled_columns(const Law& law, std::vector<Index> columns) {
  if (!law.constraint()) return columns;
  for (const Index j : law.constraint()->columns) {
    if (std::count(columns.begin(), columns.end(), j) == 0)
      columns.push_back(j);
  }
  return columns;
}

void constrain(const Law& law, const Peaks& peaks, Vector& weights) {
  if (!law.constraint()) return;
  const Vector factors =
      law.constraint()->factors(law.rows(peaks, std::nullopt), peaks.columns);
  for (Index i = 0; i < length(weights); ++i) weights[i] *= factors[i];
}

}  // namespace

Inquiry::Inquiry(const Law& law, const Question& question, Measure measure,
                 const Effort& effort, Index fewest)
    : law_(law),
      question_(question),
      measure_(std::move(measure)),
      effort_(effort),
      guides_(some_of(all_responses(law, question), kGuidingResponses)),
      seed_(static_cast<std::uint64_t>(effort.seed)),
      sampler_(law, sampled_columns(law, question.columns), question.covariates,
               effort) {
  find_central(std::max(fewest, kFewestEvents));
  if (effort.varied != Varied::kNothing) find_common();
}

std::unique_ptr<Batch> Inquiry::batch(const Events& events, Index draw) const {
  Chosen chosen = sampler_.chosen(events, draw);
  Peaks peaks = sampler_.peaks(events, chosen.events, draw);
  constrain(law_, peaks, chosen.weights);
  if (law_.constraint()) calibrate(chosen.weights.data(), peaks.size());
  return std::make_unique<Batch>(law_, question_, std::move(peaks),
                                 std::move(chosen));
}

std::unique_ptr<Batch> Inquiry::moved(Index draw, std::vector<Index> events,
                                      Random& random) const {
  Peaks peaks =
      sampler_.peaks(draw < 0 ? events_ : common_, events, draw, &random);
  Vector weights(events.size(), 1.0);
  constrain(law_, peaks, weights);
  return std::make_unique<Batch>(law_, question_, std::move(peaks),
                                 Chosen{std::move(events), std::move(weights)});
}

Inquiry::Assessed Inquiry::unassessed(const Events& events) const {
  const bool placed_storms =
      law_.storms() && question_.covariates == Covariates::kObserved;
  return {{Vector(events.size(), 0.0),
           std::vector<int>(placed_storms ? events.size() : 0)},
          kNaN,
          {}};
}

// The error is that of independent events, which a lattice's does not pass.
Inquiry::Assessed Inquiry::assess(Batch& batch, const Events& events,
                                  const std::vector<Index>& responses,
                                  const std::vector<Part>* known) const {
  Assessed result = unassessed(events);
  Importance& importance = result.importance;
  const auto add = [&](const Part& part, const Vector& values) {
    result.parts.push_back(part);
    double total = 0;
    double squares = 0;
    for (Index i = 0; i < batch.size() && part.share > 0; ++i) {
      const double term = batch.weights()[i] * values[i];
      total += term;
      squares +=
          square(term) * (1 - sampler_.chance(events, batch.events()[i]));
    }
    if (!(total > 0 && total < kInf)) return;
    total = std::max(total, kLeastDrawnPart * part.total);
    result.error = std::fmax(result.error, std::sqrt(squares) / total);
    for (Index i = 0; i < batch.size(); ++i) {
      const Index event = batch.events()[i];
      const double own = part.share * batch.weights()[i] * values[i] / total;
      if (!importance.leading.empty() && own > importance.parts[event])
        importance.leading[event] = leading_row(batch, measure_, part, i);
      importance.parts[event] += own;
    }
  };
  for_each_part(batch, measure_, responses, known, add);
  return result;
}

// The events that so many values allow, `held` at once and `evaluated` in all.
// An outline with more than the usual rows costs some events, and some time.
Index Inquiry::most_events(double held, double evaluated) const {
  constexpr double kUsualRows = 40;
  const double outlined = law_.storms()
                              ? real(length(law_.storms()->outline.rows)) /
                                    real(law_.storms()->count())
                              : 1;
  const double rows = std::min(outlined, std::sqrt(kUsualRows * outlined));
  const double width = real(length(question_.columns)) + 6;
  const double responses =
      real(all_responses(law_, question_)) *
      (question_.covariates == Covariates::kEach ? width : 2);
  const double peaks =
      kPeakCost * real(length(law_.tracks_of(question_.columns)));
  const double growth =
      effort_.budget *
      square(kUsualPrecision / std::min(effort_.precision, kUsualPrecision));
  return std::lround(std::max(
      std::min({growth * kMostEvents, std::sqrt(growth) * held / (rows * width),
                growth * evaluated / (peaks + rows * (width + responses))}),
      real(kDrawnPilotEvents)));
}

void Inquiry::draw_central(Index count, Index draw) {
  central_.reset();
  events_ = sampler_.draw(count, draw, next_seed());
  central_ = batch(events_, draw);
  assessed_ = assess(*central_, events_, guides_);
}

// Each round's error tells how many events the next one needs. A round that
// falls short is one more pilot.
void Inquiry::find_central(Index fewest) {
  constexpr int kMostFinals = 3;
  const Index most = most_events(kMostHeld, kMostEvaluated);
  Index count = std::min(kPilotEvents, most);
  for (int round = 0; round < (length(question_.columns) > 2 ? 4 : 3);
       ++round) {
    draw_central(count, kTypical);
    if (round == 0 && std::isnan(error()))
      draw_central(std::min(kWiderSearch * count, most), kTypical);
    sampler_.adapt(events_, assessed_.importance);
  }
  for (int round = 0; round < kMostFinals; ++round) {
    if (round > 0) sampler_.adapt(events_, assessed_.importance);
    count = needed(count, error(), effort_.precision, std::max(fewest, count),
                   most);
    draw_central(count, kCentral);
    if (!(error() > 1.4 * effort_.precision) || (count == most && round > 0))
      break;
  }
}

// The best proposal for all the draws follows the root mean square of their
// importance. A mean keeps the central law's parts, and a level has its own.
Inquiry::Assessed Inquiry::assess_common(Index draws) const {
  // Where there are many responses, the draws take them in turn.
  const Index turns = (length(guides_) + 3) / 4;
  // The draws at an interval's ends are about this far up by their error.
  constexpr double kHardDraws = 0.9;
  const bool mean = measure_.kind == Measure::Kind::kMean;
  Assessed all = unassessed(common_);
  Vector& squares = all.importance.parts;
  Vector errors;
  for (const Index draw : some_of(kLawDraws, draws)) {
    std::vector<Index> responses;
    for (Index i = length(errors) % turns; i < length(guides_); i += turns)
      responses.push_back(guides_[i]);
    const Assessed own = assess(*drawn(draw), common_, responses,
                                mean ? &assessed_.parts : nullptr);
    for (Index i = 0; i < common_.size(); ++i) {
      const double term = square(own.importance.parts[i]);
      if (!all.importance.leading.empty() && term > squares[i])
        all.importance.leading[i] = own.importance.leading[i];
      squares[i] += term;
    }
    errors.push_back(own.error);
  }
  for (double& part : squares) part = std::sqrt(part);
  all.error = quantile(errors, kHardDraws);
  return all;
}

// As for the central law, a round that falls short is one more pilot.
void Inquiry::find_common() {
  constexpr int kMostRounds = 4;
  // A draw's levels are passed by events that fall short of the centre's.
  constexpr double kMilderLevels = 4;
  const Measure asked = measure_;
  for (const double p : asked.p) {
    if (p < 0.5 / kMilderLevels) measure_.p.push_back(kMilderLevels * p);
  }
  Assessed last = assess(*central_, events_, guides_);
  measure_ = asked;
  sampler_.adapt(events_, last.importance);

  const double wanted = kDrawnSlack * effort_.precision;
  const double breadth =
      std::sqrt(real(question_.responses)) *
      (question_.covariates == Covariates::kObserved ? kCovariateBreadth : 1);
  const Index most = most_events(
      kInf, std::min(breadth, kMostBreadth) *
                (law_.storms() ? kMostDrawnStormValues : kMostDrawnValues));
  common_count_ = kDrawnPilotEvents;
  for (int round = 0; round < kMostRounds; ++round) {
    if (round > 0) sampler_.adapt(common_, last.importance);
    if (round > 0)
      common_count_ = needed(common_count_, last.error, wanted,
                             std::max(common_count_, kFewestDrawnEvents), most);
    renew_common();
    last = assess_common(kPilotDraws);
    if (round > 0 && (!(last.error > 1.2 * wanted) || common_count_ == most))
      break;
  }
  drawn_error_ = last.error;
  calibrate_common();
}

// The common events are few, and their error is much the same in every draw. So
// they are weighted to agree with the estimate's, as a survey is with a census.
void Inquiry::calibrate_common() {
  constexpr int kSweeps = 4;
  const std::unique_ptr<Batch> own = batch(common_, kCentral);
  std::vector<std::pair<double, Vector>> known;
  for_each_part(*own, measure_, guides_, &assessed_.parts,
                [&](const Part& part, const Vector& values) {
                  if (part.total > 0) known.emplace_back(part.total, values);
                });
  Vector weights = own->weights();
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (const auto& [total, values] : known)
      calibrate(weights.data(), own->size(), values.data(), total);
    calibrate(weights.data(), own->size());
  }
  for (Index i = 0; i < own->size(); ++i) {
    if (weights[i] > 0)
      common_.weights[own->events()[i]] *= weights[i] / own->weights()[i];
  }
}

}  // namespace jointtail
