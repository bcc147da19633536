#include "years.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "constants.h"

namespace jointtail {

Measure aims_for(Measure::Kind kind, double events) {
  const double rarest = 1 / (kRarestAimedAt * std::max(events, 1.0));
  Measure aims{kind, {std::min(kReplacedStorms / events, 0.5)}};
  for (const double power : {0.25, 0.5, 0.75, 1.0})
    aims.p.push_back(aims.p[0] * std::pow(rarest / aims.p[0], power));
  return aims;
}

Years simulate_years(const Law& law, const Question& amounts,
                     const std::vector<Summary>& summaries,
                     const std::vector<CountLaw>& counts, YearPart part,
                     const Effort& effort) {
  const double rows =
      counts[0].mean * (law.storms() ? law.storms()->mean_span : 1);
  Measure aims = aims_for(Measure::Kind::kShortfall, counts[0].mean);
  aims.p.insert(aims.p.begin(), 0.5);
  // The parts' errors average out, so they share the work of one.
  const double averaging = std::sqrt(real(part.parts));
  Effort shared = effort;
  shared.precision *= averaging;
  shared.budget /= real(part.parts);
  Inquiry inquiry(law, amounts, aims, shared);

  Years years;
  years.caveats = caveats_of(inquiry);
  years.caveats.error /= averaging;
  years.caveats.drawn_error /= averaging;
  for (Index c = 0; c < length(summaries); ++c) {
    for (Infinite& way :
         years.infinite.emplace_back(infinite_means(inquiry, c))) {
      if (summaries[c] == Summary::kMax)
        way = way > Infinite::kNo ? Infinite::kAbove : Infinite::kNo;
    }
  }
  std::vector<EventTable> tables{
      event_table(law, inquiry.central(), summaries)};
  for (Index b = 0; b < kLawDraws; ++b)
    tables.push_back(event_table(law, *inquiry.drawn(b), summaries));

  // Each of the three kinds of year comes equally often.
  const auto share = [&](Index count) { return count / (3 * part.parts) * 3; };
  const auto sized = [&](Index count) {
    return WeightedYears{Vector(count * length(summaries)), Vector(count)};
  };
  years.central = sized(share(kEstimateYears));
  years.drawn = sized(kLawDraws * share(kIntervalYears));
  parallel_for(kLawDraws + 1, effort.runtime, [&](Index task) {
    WeightedYears& own = task == 0 ? years.central : years.drawn;
    const Index count = share(task == 0 ? kEstimateYears : kIntervalYears);
    const Index start = task == 0 ? 0 : (task - 1) * count;
    const Index stride = length(own.weights);
    const Vector calm = tables[task].calm;
    Random random(static_cast<Seed>(part.number), task);
    Compound(std::move(tables[task]), counts[task], summaries)
        .draw(random, count, stride, &own.values[start], &own.weights[start]);
    for (Index c = 0; c < length(calm); ++c) {
      for (Index i = start; i < start + count; ++i)
        own.values[c * stride + i] += rows * calm[c];
    }
  });
  return years;
}

}  // namespace jointtail
