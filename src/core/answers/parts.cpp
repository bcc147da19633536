#include "parts.h"

#include <algorithm>
#include <cmath>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

using Kind = Measure::Kind;
using Shape = Part::Shape;

std::vector<Part> parts_of(const Weighted& values, const Measure& measure,
                           Index response) {
  const bool conditional = values.mass() < 1 - 1e-9;
  std::vector<Part> parts{{response, Shape::kMet, 0, conditional ? 1.0 : 0}};
  if (!(values.mass() > 0)) return parts;
  if (measure.kind == Kind::kMean) {
    const double middle = values.levels({0.5})[0];
    parts.push_back({response, Shape::kDistance, middle, 1});
    parts.push_back({response, Shape::kExcess, middle, 0});
    return parts;
  }
  const std::vector<Index> order = ascending(measure.p);
  Vector p;
  for (const Index i : some_of(length(order), kGuidingLevels))
    p.push_back(measure.p[order[i]]);
  const Vector levels = values.levels(p);
  for (Index k = 0; k < length(p); ++k) {
    // The level may be an atom: a layer's floor, or its cap.
    const Shape shape = p[k] > 0.5                          ? Shape::kAtMost
                        : values.share_above(levels[k]) > 0 ? Shape::kAbove
                                                            : Shape::kReaching;
    parts.push_back({response, shape, levels[k], 1 / real(length(p))});
    if (measure.kind == Kind::kShortfall)
      parts.push_back(
          {response, Shape::kExcess, levels[k], parts.back().share});
  }
  return parts;
}

double value_of(const Part& part, double y) {
  switch (part.shape) {
    case Shape::kMet:
      return 1;
    case Shape::kAbove:
      return y > part.level ? 1 : 0;
    case Shape::kReaching:
      return y >= part.level ? 1 : 0;
    case Shape::kAtMost:
      return y <= part.level ? 1 : 0;
    case Shape::kDistance:
      return std::abs(y - part.level);
    default:
      return std::max(y - part.level, 0.0);
  }
}

}  // namespace

std::vector<Index> some_of(Index count, Index most) {
  std::vector<Index> positions{0};
  for (Index i = 1; i < std::min(count, most); ++i)
    positions.push_back(i * (count - 1) / (std::min(count, most) - 1));
  return positions;
}

int leading_row(const Batch& batch, const Measure& measure, const Part& part,
                Index event) {
  const Rows& rows = batch.rows();
  Index leading = rows.start(event);
  double most = -kInf;
  for (Index i = leading; i < rows.start(event + 1); ++i) {
    const double y = batch.values()[i];
    if (std::isnan(y)) continue;
    const double own =
        measure.kind == Kind::kPeak ? y : value_of(part, y) * rows.span(i);
    if (own > most) most = own, leading = i;
  }
  return rows.sources[leading];
}

void for_each_part(Batch& batch, const Measure& measure,
                   const std::vector<Index>& responses,
                   const std::vector<Part>* known, const Visit& visit) {
  const bool by_peak = measure.kind == Kind::kPeak;
  Vector values(batch.size());
  for (const Index response : responses) {
    batch.evaluate(response);
    const Rows& rows = batch.rows();
    for (Part part : known != nullptr
                         ? *known
                         : parts_of(by_peak ? batch.by_event() : batch.by_row(),
                                    measure, response)) {
      if (part.response != response) continue;
      if (known == nullptr) part.total = 0;
      for (Index event = 0; event < batch.size(); ++event) {
        values[event] = by_peak ? value_of(part, batch.maxima()[event]) : 0;
        for (Index i = rows.start(event); !by_peak && i < rows.start(event + 1);
             ++i) {
          if (!std::isnan(batch.values()[i]))
            values[event] += value_of(part, batch.values()[i]) * rows.span(i);
        }
        if (known == nullptr)
          part.total += batch.weights()[event] * values[event];
      }
      visit(part, values);
    }
  }
}

}  // namespace jointtail
