#include "levels.h"

#include <algorithm>

namespace jointtail {
namespace {

// A storm passes a level of one column if its peak does. It passes one level of
// several if one of its peaks does.
bool rests_on_peaks(const Levels& event) {
  return std::count_if(event.required.begin(), event.required.end(),
                       [](double level) { return level > -kInf; }) +
             event.at_least <=
         1;
}

}  // namespace

Figures level_figures(const Law& law, const std::vector<Levels>& events,
                      const std::vector<Levels>& givens, Scale scale,
                      const Effort& effort) {
  const Varied varied = effort.varied;
  const bool summed = length(law.context_weights()) <= kMostSummedContexts;
  if (scale == Scale::kValues &&
      (law.storms() || law.constraint() || !summed)) {
    Question question = levels_question(events, givens);
    question.covariates = covariates_of(law);
    Figures result =
        figures_of(law, question, {Measure::Kind::kMean, {}}, effort);
    for (Index i = 0; i < length(events); ++i) {
      if (rests_on_peaks(events[i]) && !law.constraint() &&
          question.covariates == Covariates::kNone)
        result.figures[i].events = law.probability(events[i], scale, varied);
    }
    return result;
  }

  Figures result{std::vector<Figure>(events.size()), {}};
  parallel_for(length(events), effort.runtime, [&](Index i) {
    const Values joint = law.probability(events[i], scale, varied);
    Figure& figure = result.figures[i] = {joint, joint, kNaN, 1};
    if (givens.empty()) return;
    const Values given = law.probability(givens[i], scale, varied);
    figure.condition = given.centre;
    // Two sums of the same terms may differ by their rounding.
    figure.value = combined(joint, given, [](double part, double whole) {
      return whole > 0 ? std::min(part / whole, 1.0) : kNaN;
    });
  });
  return result;
}

}  // namespace jointtail
