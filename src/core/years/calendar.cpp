#include "calendar.h"

#include <algorithm>
#include <cmath>

namespace jointtail {
namespace {

// A year near this one in the splice's order. The ends reflect.
Index partner(const Splice& splice, Index year, Random& random) {
  const auto found = std::find(splice.years.begin(), splice.years.end(), year);
  const double count = real(length(splice.years));
  if (found == splice.years.end() || count < 2) return year;
  const double reach = std::max(kLikeYears * count, 1.5);
  const double place = std::abs(real(found - splice.years.begin()) + 0.5 +
                                reach * (2 * random.uniform() - 1));
  return splice.years[static_cast<Index>(count - std::abs(count - place))];
}

}  // namespace

Path Calendar::path_through(Index year, Index step, Random& random) const {
  Path path;
  path.fill({year, steps, steps});
  path[0].from = 0;
  if (splices.empty()) return path;
  std::array<Index, kSplices> dates{};
  for (Index& date : dates) date = random.below(length(splices));
  std::sort(dates.begin(), dates.end());
  Index own = 0;
  for (Index i = 0; i < kSplices; ++i) {
    path[i].to = path[i + 1].from = splices[dates[i]].step;
    if (step >= path[i].to) own = i + 1;
  }
  for (Index i = own; i < kSplices; ++i)
    path[i + 1].year = partner(splices[dates[i]], path[i].year, random);
  for (Index i = own - 1; i >= 0; --i)
    path[i].year = partner(splices[dates[i]], path[i + 1].year, random);
  // Periods of one year that follow one another are one period.
  for (Index i = kSplices; i > 0; --i) {
    if (path[i].year != path[i - 1].year) continue;
    path[i - 1].to = path[i].from = path[i].to;
  }
  return path;
}

// A wild bootstrap. Each recorded year has a Student score, and a path's weight
// is the exponential of its years' scores. They are scaled so that the mean of
// a year's total varies as the mean of so many recorded years does.
Vector Calendar::reweighted(const std::vector<Path>& paths, Index draw) const {
  Random random(Seed{0}, draw / 2);
  Vector scores(years);
  for (double& score : scores) score = random.normal();
  const double mean = sum(scores) / real(years);
  const double free = std::max(real(years) * seen - 1, 1.0);
  const double scale =
      (draw % 2 == 0 ? 1 : -1) * kYearScores *
      std::sqrt(real(years) / (2 * std::exp(random.log_gamma(free / 2))));
  Vector logs;
  logs.reserve(paths.size());
  for (const Path& path : paths) {
    double total = 0;
    double squares = 0;
    for (const Period& period : path) {
      const double part = real(period.to - period.from) / real(steps);
      total += part * (scores[period.year] - mean);
      for (const Period& other : path) {
        if (other.year == period.year)
          squares += part * real(other.to - other.from) / real(steps);
      }
    }
    logs.push_back(scale * total / squares);
  }
  const double most = *std::max_element(logs.begin(), logs.end());
  for (double& weight : logs) weight = std::exp(weight - most);
  return logs;
}

}  // namespace jointtail
