#include "question.h"

#include <algorithm>

namespace jointtail {
namespace {

Vector meets(const Levels& levels, const Rows& rows,
             const std::vector<Index>& columns) {
  Vector inside(rows.size(), 1.0);
  Vector counts(levels.at_least > 0 ? rows.size() : 0, 0.0);
  for (Index c = 0; c < length(columns); ++c) {
    const double* values = &rows.values[c * rows.size()];
    const double required = levels.required[columns[c]];
    for (Index i = 0; i < rows.size() && required > -kInf; ++i)
      inside[i] *= static_cast<double>(values[i] > required);
    for (Index i = 0; i < length(counts); ++i)
      counts[i] += static_cast<double>(values[i] > levels.counted[columns[c]]);
  }
  for (Index i = 0; i < length(counts); ++i)
    inside[i] *= static_cast<double>(counts[i] >= real(levels.at_least));
  return inside;
}

// A line that does not move in a column is passed there always, or never.
double steps_gone(double distance, double step) {
  constexpr double kFar = 1e200;
  return step > 0 ? distance / step : distance > 0 ? kFar : -kFar;
}

}  // namespace

Question levels_question(const std::vector<Levels>& events,
                         const std::vector<Levels>& givens) {
  std::vector<Index> columns;
  for (Index j = 0; j < length(events[0].required); ++j) {
    const auto bounds = [j](const Levels& levels) {
      return levels.required[j] > -kInf ||
             (levels.at_least > 0 && levels.counted[j] < kInf);
    };
    if (std::any_of(events.begin(), events.end(), bounds)) columns.push_back(j);
  }
  if (columns.empty()) columns.push_back(0);
  return {columns, length(events), [=](const Rows& rows, const Vector&) -> Responses {
            return [=, &rows](Index k) {
              Vector values = meets(events[k], rows, columns);
              if (givens.empty()) return values;
              const Vector given = meets(givens[k], rows, columns);
              for (Index i = 0; i < rows.size(); ++i)
                values[i] = given[i] > 0 ? values[i] : kNaN;
              return values;
            };
          }};
}

Question fan_question(const Fan& fan, Along along) {
  const bool swapped = fan.columns[0] > fan.columns[1];
  return {{fan.columns[swapped ? 1 : 0], fan.columns[swapped ? 0 : 1]},
          length(fan.steps),
          [=](const Rows& rows, const Vector&) -> Responses {
            return [=, &rows](Index k) {
              const double* x = &rows.values[swapped ? rows.size() : 0];
              const double* y = &rows.values[swapped ? 0 : rows.size()];
              const auto [a, b] = fan.steps[k];
              Vector values(rows.size());
              for (Index i = 0; i < rows.size(); ++i) {
                const double across = x[i] - fan.origin[0];
                const double up = y[i] - fan.origin[1];
                values[i] = along == Along::kProjection ? a * across + b * up
                            : along == Along::kBoth
                                ? std::min(steps_gone(across, a), steps_gone(up, b))
                                : std::max(steps_gone(across, a), steps_gone(up, b));
              }
              return values;
            };
          }};
}

}  // namespace jointtail
