#include "figures.h"

#include <algorithm>
#include <cmath>

#include "../numerics/summaries.h"

namespace jointtail {
namespace {

using Kind = Measure::Kind;

Vector set_figures(const Batch& batch, Index set, Index draw,
                   const Measure& measure) {
  if (measure.kind != Kind::kPeak) return measure.of(batch.by_row(set));
  Vector p = measure.p;
  for (double& share : p) share /= rate_factor(draw, measure.rate_error);
  return batch.by_event(set).levels(p);
}

// The event with the most weight among those that meet the condition.
Index typical_event(const Batch& batch) {
  Index typical = 0;
  const auto weight = [&](Index i) {
    return batch.maxima()[i] > -kInf ? batch.weights()[i] : 0;
  };
  for (Index i = 0; i < batch.each(); ++i)
    typical = weight(i) > weight(typical) ? i : typical;
  return typical;
}

// A way to infinity: out along one tail of one column, or of all of them.
struct Path {
  Index column;  // among those asked about, or -1
  bool lower;
};

// For each path and each draw, a typical event moved to each of `shares`.
Peaks far_peaks(const Law& law, const Peaks& central, Index typical,
                const std::vector<Path>& paths, const Vector& shares) {
  const Index count = length(paths) * kLawDraws * length(shares);
  const Index dim = length(central.columns);
  Peaks far{central.columns,
            {},
            {},
            std::vector<int>(count),
            {},
            std::vector<int>(count, central.places[typical])};
  if (law.storms()) far.donors.assign(count, central.donors[typical]);
  for (Index c = 0; c < dim; ++c) {
    const Index own = c * central.size() + typical;
    far.upper.insert(far.upper.end(), count, central.upper[own]);
    if (!central.lower.empty())
      far.lower.insert(far.lower.end(), count, central.lower[own]);
  }
  for (Index i = 0; i < count; ++i) {
    const Path path = paths[i / length(shares) / kLawDraws];
    far.draws[i] = static_cast<int>(i / length(shares) % kLawDraws);
    for (Index c = 0; c < dim; ++c) {
      if (path.column >= 0 && path.column != c) continue;
      if (path.lower && !law.storms()) far.upper[c * count + i] = kNaN;
      (path.lower ? far.lower : far.upper)[c * count + i] =
          law.residual(central.columns[c], path.lower, far.draws[i], 0,
                       shares[i % length(shares)]);
    }
  }
  return far;
}

// An event's value of the greatest size, and NaN if none meets the condition.
double farthest(const Batch& batch, Index event) {
  double value = kNaN;
  for (Index i = batch.rows().start(event); i < batch.rows().start(event + 1);
       ++i) {
    if (!(std::abs(batch.values()[i]) <= std::abs(value)) &&
        !std::isnan(batch.values()[i]))
      value = batch.values()[i];
  }
  return value;
}

}  // namespace

// A mean is infinite if the response grows as fast as its probability falls.
Vector infinite_means(Inquiry& inquiry, Index response) {
  const Vector shares{1e-20, 1e-40};
  const Law& law = inquiry.law();
  const std::vector<Index>& columns = inquiry.question().columns;
  std::vector<Path> paths;
  for (Index c = 0; c < length(columns); ++c) {
    paths.push_back({c, false});
    if (law.two_sided(columns[c])) paths.push_back({c, true});
  }
  if (length(columns) > 1 && law.model() != nullptr)
    paths.push_back({-1, false});
  inquiry.central().evaluate(response);
  Peaks peaks = far_peaks(law, inquiry.central().peaks(),
                          typical_event(inquiry.central()), paths, shares);
  const Index count = peaks.size();
  Batch far(law, inquiry.question(), std::move(peaks), Vector(count, 0.0));
  far.evaluate(response);

  Vector signs(kLawDraws, 0.0);
  for (Index i = 0; i < count / 2; ++i) {
    const Index draw = i % kLawDraws;
    const double near = farthest(far, 2 * i);
    const double value = farthest(far, 2 * i + 1);
    double growth = std::abs(value) >= 1e149
                        ? kInf
                        : std::log(std::abs(value / near)) /
                              std::log(shares[0] / shares[1]);
    // Joint extremes are rarer than one column's, by the power 1 / eta.
    if (paths[i / kLawDraws].column < 0 && growth >= 1 && signs[draw] == 0)
      growth *= law.model()->eta(fit_draw(draw));
    if (growth >= 1 && near != 0) signs[draw] = value > 0 ? 1 : -1;
  }
  return signs;
}

double open_ends(Values& values, const Vector& signs, Kind kind) {
  std::array<double, 2> shares{};
  for (Index b = 0; b < length(signs); ++b) {
    if (signs[b] == 0 || (signs[b] < 0 && kind != Kind::kMean)) continue;
    shares[signs[b] > 0 ? 1 : 0] += 1 / real(length(signs));
    if (!values.draws.empty()) values.draws[b] = signs[b] * kInf;
  }
  if (shares[0] > 0.5) values.centre = -kInf;
  if (shares[1] > 0.5) values.centre = kInf;
  return std::max(shares[0], shares[1]);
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
    for (Index event = 0; event < batch.each(); ++event) {
      Index row = rows.start(event);
      while (row + 1 < rows.start(event + 1) &&
             batch.values()[row] != batch.maxima()[event])
        ++row;
      const double part = batch.weights()[event] * inquiry.importance()[event];
      total += part;
      if (values[row] < edge) shares.back() += part;
    }
    shares.back() /= total;
  }
  return shares;
}

Figures figures_of(const Law& law, const Question& question,
                   const Measure& measure, Varied varied,
                   const Runtime& runtime) {
  Inquiry inquiry(law, question, measure, varied, runtime);
  Figures result;
  result.caveats.error = inquiry.error();
  if (question.user_defined)
    result.caveats.from_bottom = bottom_shares(inquiry);
  Batch& central = inquiry.central();
  const std::unique_ptr<Batch> drawn =
      varied == Varied::kNothing ? nullptr
                                 : inquiry.drawn_batch(inquiry.strata());
  const bool mean = measure.kind == Kind::kMean;
  const Index responses = all_responses(law, question);
  for (Index response = 0; response < responses; ++response) {
    runtime.poll(real(response) / real(responses));
    central.evaluate(response);
    const Weighted rows = central.by_row(0);
    const Index first = length(result.figures);
    for (const double value : set_figures(central, 0, kCentral, measure)) {
      Figure& figure = result.figures.emplace_back(
          Figure{{value, {}}, {}, kNaN, rows.mass()});
      if (!law.storms()) continue;
      figure.events.centre = central.by_event(0).share_above(mean ? 0 : value);
      figure.rows = rows.share_above(mean ? 0 : value);
    }
    if (drawn) drawn->evaluate(response);
    for (Index b = 0; drawn && b < kLawDraws; ++b) {
      Index i = first;
      for (const double value : set_figures(*drawn, b, b, measure))
        result.figures[i++].value.draws.push_back(value);
      if (mean && law.storms())
        result.figures[first].events.draws.push_back(
            drawn->by_event(b).share_above(0));
    }
    if (mean && !law.storms())
      result.figures[first].events = result.figures[first].value;
    if (!measure.unbounded) continue;
    const Vector signs = infinite_means(inquiry, response);
    for (Index i = first; i < length(result.figures); ++i) {
      result.caveats.infinite =
          std::max(result.caveats.infinite,
                   open_ends(result.figures[i].value, signs, measure.kind));
    }
  }
  runtime.poll(1);
  return result;
}

}  // namespace jointtail
