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

// The steps to a unit of distance. A line that does not move in a column is
// passed there at once, or never.
double reciprocal(double step) { return step > 0 ? 1 / step : 1e150; }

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
  return {columns, length(events),
          [=](const Rows& rows, const Vector&) -> Responses {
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
              const bool projected = along == Along::kProjection;
              const double a =
                  projected ? fan.steps[k][0] : reciprocal(fan.steps[k][0]);
              const double b =
                  projected ? fan.steps[k][1] : reciprocal(fan.steps[k][1]);
              Vector values(rows.size());
              for (Index i = 0; i < rows.size(); ++i) {
                const double across = a * (x[i] - fan.origin[0]);
                const double up = b * (y[i] - fan.origin[1]);
                values[i] = projected               ? across + up
                            : along == Along::kBoth ? std::min(across, up)
                                                    : std::max(across, up);
              }
              return values;
            };
          }};
}

}  // namespace jointtail
