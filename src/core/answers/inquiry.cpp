#include "inquiry.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

using Kind = Measure::Kind;

// At most `most` positions among `count`, evenly spread and with both ends.
std::vector<Index> some_of(Index count, Index most) {
  std::vector<Index> positions{0};
  for (Index i = 1; i < std::min(count, most); ++i)
    positions.push_back(i * (count - 1) / (std::min(count, most) - 1));
  return positions;
}

// Calls add(f, share) for each function f of a value whose mean the measure
// rests on.
template <typename Add>
void for_each_part(const Measure& measure, const Weighted& values,
                   const Add& add) {
  if (measure.kind == Kind::kMean) {
    const double middle = values.levels({0.5})[0];
    add([=](double y) { return std::abs(y - middle); }, 1);
    return;
  }
  const std::vector<Index> order = ascending(measure.p);
  Vector p;
  for (const Index i : some_of(length(order), kGuidingLevels))
    p.push_back(measure.p[order[i]]);
  const Vector levels = values.levels(p);
  const double share = 1 / real(length(p));
  for (Index k = 0; k < length(p); ++k) {
    const double level = levels[k];
    const double side = p[k] > 0.5 ? -1 : 1;
    // The level may be an atom: a layer's floor, or its cap.
    const bool passed = values.share_above(level) > 0 || side < 0;
    add(
        [=](double y) {
          return static_cast<double>(side * (y - level) > 0 ||
                                     (y == level && (!passed || side < 0)));
        },
        share);
    if (measure.kind == Kind::kShortfall)
      add([=](double y) { return std::max(y - level, 0.0); }, share);
  }
}

}  // namespace

Inquiry::Inquiry(const Law& law, const Question& question, Measure measure,
                 Varied varied, const Runtime& runtime, Seed seed, Index fewest)
    : law_(law),
      question_(question),
      measure_(std::move(measure)),
      runtime_(runtime),
      sampler_(law, question.columns, question.covariates, varied, runtime) {
  const auto seed_of = [seed](Index round) {
    return Seed{static_cast<std::uint64_t>(seed) + round};
  };
  const auto most = static_cast<Index>(
      std::clamp(kMostValues / cost(), real(kFewestEvents), real(kMostEvents)));

  const Index rounds = !sampler_.is_random() ? 0 : sampler_.width() > 2 ? 4 : 3;
  for (Index round = 0; round < rounds; ++round) {
    draw(kPilotEvents, Sampler::Round::kPilot, seed_of(round));
    if (round == 0 && std::isnan(error_))
      draw(std::min(kWiderSearch * kPilotEvents, most), Sampler::Round::kPilot,
           seed_of(rounds));
    sampler_.adapt(events_, importance_);
  }
  // The last pilot's error tells how many events are needed.
  const double wanted = kWantedError * measure_.slack;
  Index count = kPilotEvents;
  for (Index round = rounds + 1; round < rounds + 3; ++round) {
    const double needed = real(count) * square(error_ / wanted);
    count = std::max<Index>(
        {fewest, kFewestEvents,
         std::isnan(needed) ? 0 : std::lround(std::min(needed, real(most)))});
    draw(count, Sampler::Round::kFinal, seed_of(round));
    if (!(error_ > 1.7 * wanted) || 2 * count > most) break;
  }
}

void Inquiry::draw(Index count, Sampler::Round round, Seed seed) {
  events_ = sampler_.draw(count, round, seed);
  central_ = std::make_unique<Batch>(law_, question_,
                                     sampler_.peaks(events_, kCentral),
                                     sampler_.central_weights(events_));
  Assessed assessed = assess(*central_, measure_);
  importance_ = std::move(assessed.importance);
  error_ = assessed.error;
}

// Every part of every response counts equally. The error is that of the worst,
// and NaN if no event shows any of them.
Inquiry::Assessed Inquiry::assess(Batch& batch, const Measure& measure) const {
  Assessed result{Vector(events_.size(), 0.0), kNaN};
  Vector part(events_.size());
  const auto add_part = [&](double share) {
    double total = 0;
    double squares = 0;
    for (Index i = 0; i < events_.size(); ++i) {
      const double term = batch.weights()[i] * part[i];
      total += term;
      if (i < events_.sampled) squares += square(term);
    }
    if (total > 0)
      result.error = std::fmax(result.error, std::sqrt(squares) / total);
    // The draws may have events that the central law has not.
    for (Index i = 0; i < events_.size() && total == 0; ++i)
      squares += events_.weights[i] * part[i];
    total = total > 0 ? total : squares;
    for (Index i = 0; i < events_.size() && total > 0 && total < kInf; ++i)
      result.importance[i] += share * part[i] / total;
  };
  const bool by_peak = measure.kind == Kind::kPeak;
  const auto add = [&](const auto& f, double share) {
    const Rows& rows = batch.rows();
    for (Index event = 0; event < events_.size(); ++event) {
      part[event] = by_peak ? f(batch.maxima()[event]) : 0;
      for (Index i = rows.start(event); !by_peak && i < rows.start(event + 1);
           ++i) {
        const double y = batch.values()[i];
        if (!std::isnan(y))
          part[event] += f(y) * (rows.spans.empty() ? 1 : rows.spans[i]);
      }
    }
    add_part(share);
  };
  for (const Index response :
       some_of(all_responses(law_, question_), kGuidingResponses)) {
    runtime_.poll(0);
    batch.evaluate(response);
    const Weighted values = by_peak ? batch.by_event(0) : batch.by_row(0);
    if (values.mass() > 0) for_each_part(measure, values, add);
    if (values.mass() < 1 - 1e-9) add([](double) { return 1.0; }, 1);
  }
  return result;
}

double Inquiry::cost() const {
  const double rows_each = law_.storms()
                               ? real(length(law_.storms()->outline.rows)) /
                                     real(law_.storms()->count())
                               : 1;
  return rows_each *
         (real(sampler_.width()) + 4 + real(all_responses(law_, question_)));
}

Index Inquiry::strata() const {
  // Responses differ in the events that matter to them, but contexts hardly do.
  const double responses = question_.covariates == Covariates::kEach
                               ? 0.3
                               : real(std::min<Index>(question_.responses, 3));
  const double wide = std::min(std::sqrt(8 / real(sampler_.width())), 1.0);
  return std::lround(real(law_.storms() ? kStormStrata : kRowStrata) * wide *
                     std::cbrt(responses));
}

}  // namespace jointtail
