// The law's margins, and its exact sums.
#include "law.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace jointtail {

Law::Law(Parts parts) : parts_(std::move(parts)) {
  for (const GroupFit& fit : parts_.groups) {
    groups_.emplace_back(parts_.events, parts_.turned, model(), fit,
                         storms() ? Unit::kStorm : Unit::kRow);
  }
  for (Index j = 0, track = dim(); j < dim(); ++j)
    lower_tracks_.push_back(two_sided(j) ? track++ : -1);
}

// A row with both tails fitted follows each as far as its median.
double Law::survival(Index j, Index draw, Index context, double level) const {
  const auto beyond = [&](bool lower, double value) {
    return side(j, lower).survival(margin_draw(j, lower, draw), context, value);
  };
  const auto below = [&] {
    return beyond(true, std::nextafter(-level, -kInf));
  };
  if (closed(j) && !storms()) return 1 - below();
  const double upper = beyond(false, level);
  if (!two_sided(j) || storms() || upper < 0.25) return upper;
  return std::min(upper, 0.5) + std::max(0.5 - below(), 0.0);
}

double Law::level(Index j, Index draw, Index context, double p) const {
  const bool lower = (p > 0.5 || closed(j)) && two_sided(j) && !storms();
  const double own = side(j, lower).level(margin_draw(j, lower, draw), context,
                                          lower ? 1 - p : p);
  return lower ? -own : own;
}

Index Law::heaviest_draw(Index j, Tails tail, double p) const {
  const bool lower = tail == Tails::kLower;
  Vector levels;
  for (Index b = 0; b < kLawDraws; ++b)
    levels.push_back(side(j, lower).residual(margin_draw(j, lower, b), 0, p));
  return std::max_element(levels.begin(), levels.end()) - levels.begin();
}

// Groups multiply, and their counts add up.
Values Law::independent(Box central, std::vector<Box>& drawn) const {
  if (length(groups_) == 1) return groups_[0].probability(central, drawn);
  const Index needed = central.at_least;
  const Values none{0, Vector(drawn.size(), 0.0)};
  // The chances of at least each count, among the groups so far.
  std::vector<Values> reached(needed + 1, none);
  reached[0] = {1, Vector(drawn.size(), 1.0)};
  for (const Group& group : groups_) {
    std::vector<Values> own;
    for (central.at_least = 0; central.at_least <= needed; ++central.at_least) {
      for (Box& box : drawn) box.at_least = central.at_least;
      own.push_back(group.probability(central, drawn));
    }
    own.push_back(none);
    for (Index total = needed; total >= 0; --total) {
      Values sum = none;
      for (Index k = 0; k <= total; ++k) {
        const Values exactly =
            combined(own[k], k < total ? own[k + 1] : none, std::minus<>());
        sum = combined(
            sum, combined(exactly, reached[total - k], std::multiplies<>()),
            std::plus<>());
      }
      reached[total] = std::move(sum);
    }
  }
  return reached.back();
}

Values Law::probability(const Levels& event, Scale scale, Varied varied) const {
  const bool known = scale == Scale::kProbabilities;
  Box central(tracks());
  std::vector<Box>& drawn = boxes_;
  drawn.resize(varied == Varied::kNothing ? 0 : kLawDraws, central);
  Values total{0, Vector(drawn.size(), 0.0)};
  for (Index context = 0; context < (known ? 1 : length(context_weights()));
       ++context) {
    const auto fill = [&](const Vector& levels, Vector Box::*bounds) {
      for (Index j = 0; j < length(levels); ++j) {
        const double share =
            known ? levels[j] : survival(j, kCentral, context, levels[j]);
        const bool fixed =
            known || varied != Varied::kEverything || std::isinf(levels[j]);
        (central.*bounds)[j] = share;
        for (Index b = 0; b < length(drawn); ++b)
          (drawn[b].*bounds)[j] =
              fixed ? share : survival(j, b, context, levels[j]);
      }
    };
    fill(event.required, &Box::required);
    if (event.at_least > 0) fill(event.counted, &Box::counted);
    central.at_least = event.at_least;
    for (Box& box : drawn) box.at_least = event.at_least;
    const double weight = known ? 1 : context_weights()[context];
    total =
        combined(std::move(total), independent(central, drawn),
                 [&](double sum, double part) { return sum + weight * part; });
  }
  return total;
}

}  // namespace jointtail
