#include "figures.h"

#include <algorithm>
#include <cmath>

#include "../numerics/summaries.h"

namespace jointtail {
namespace {

using Kind = Measure::Kind;

Vector figures_in(const Batch& batch, Index draw, const Measure& measure) {
  if (measure.kind != Kind::kPeak) return measure.of(batch.by_row());
  Vector p = measure.p;
  for (double& share : p) share /= rate_factor(draw, measure.rate_error);
  return batch.by_event().levels(p);
}

// An event counts by the row in which the first response is largest.
Vector bottom_shares(Inquiry& inquiry) {
  Batch& batch = inquiry.central();
  batch.evaluate(0);
  const Rows& rows = batch.rows();
  Vector shares;
  for (Index c = 0; c < length(inquiry.question().columns); ++c) {
    const double* values = &rows.values[c * rows.size()];
    shares.push_back(0);
    if (inquiry.law().two_sided(inquiry.question().columns[c])) continue;
    const Law& law = inquiry.law();
    const double size =
        real(law.storms() ? law.storms()->tracks.rows
                          : law.side(0, false).margin.column().size());
    const double edge =
        Weighted(values, batch.row_weights().data(), rows.size())
            .levels({1 - std::min(0.02, 20 / size)})[0];
    double total = 0;
    for (Index event = 0; event < batch.size(); ++event) {
      Index row = rows.start(event);
      while (row + 1 < rows.start(event + 1) &&
             batch.values()[row] != batch.maxima()[event])
        ++row;
      const double part = inquiry.importance()[batch.events()[event]];
      total += part;
      if (values[row] < edge) shares.back() += part;
    }
    shares.back() /= total;
  }
  return shares;
}

}  // namespace

Caveats caveats_of(Inquiry& inquiry) {
  return {inquiry.error(), inquiry.drawn_error(),
          inquiry.question().user_defined ? bottom_shares(inquiry) : Vector{}};
}

Figures figures_of(const Law& law, const Question& question,
                   const Measure& measure, const Effort& effort) {
  Inquiry inquiry(law, question, measure, effort);
  Figures result{{}, caveats_of(inquiry)};
  const bool mean = measure.kind == Kind::kMean;
  const Index responses = all_responses(law, question);
  std::vector<std::vector<Infinite>> ways;
  for (Index response = 0; response < responses; ++response) {
    effort.runtime.poll(0);
    Batch& batch = inquiry.central();
    batch.evaluate(response);
    const Weighted rows = batch.by_row();
    for (const double value : figures_in(batch, kCentral, measure)) {
      Figure& figure = result.figures.emplace_back(
          Figure{{value, {}}, {mean ? value : kNaN, {}}, kNaN, rows.mass()});
      if (!law.storms()) continue;
      figure.events.centre = batch.by_event().share_above(mean ? 0 : value);
      figure.rows = rows.share_above(mean ? 0 : value);
    }
    if (measure.unbounded) ways.push_back(infinite_means(inquiry, response));
  }

  for (Index b = 0; effort.varied != Varied::kNothing && b < kLawDraws; ++b) {
    const std::unique_ptr<Batch> batch = inquiry.drawn(b);
    auto figure = result.figures.begin();
    for (Index response = 0; response < responses; ++response) {
      effort.runtime.poll(real(b) / kLawDraws);
      batch->evaluate(response);
      for (const double value : figures_in(*batch, b, measure)) {
        if (mean)
          figure->events.draws.push_back(
              law.storms() ? batch->by_event().share_above(0) : value);
        (figure++)->value.draws.push_back(value);
      }
    }
  }
  const Index each = length(result.figures) / responses;
  for (Index i = 0; i < length(ways) * each; ++i) {
    result.caveats.infinite = std::max(
        result.caveats.infinite,
        open_ends(result.figures[i].value, ways[i / each], measure.kind));
  }
  effort.runtime.poll(1);
  return result;
}

}  // namespace jointtail
