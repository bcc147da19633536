#include "structure.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "../numerics/pages.h"
#include "../sample/rank.h"

namespace jointtail {

Vector top_log_structure(const Sample& sample, double weight, Index count) {
  const auto z = long_array<double>(sample.rows);
  for (Index i = 0; i < sample.rows; ++i) {
    z[i] = -std::max(sample.depth(i, 0), sample.depth(i, 1) / weight);
  }
  // A tie that straddles `count` has a mid-rank beyond it, so look further.
  const auto wanted = static_cast<double>(count);
  std::vector<Ranked> top = rank_top(z.get(), sample.rows, wanted + 2);
  if (length(top) < count) top = rank_top(z.get(), sample.rows, kInf);
  const auto size = static_cast<double>(sample.n + 1);
  Vector logs(count);
  for (Index i = 0; i < count; ++i) logs[i] = std::log(-size / z[top[i].row]);
  return logs;
}

double hill(const Vector& logs, Index k) {
  const double threshold = logs[k];
  const double sum = std::accumulate(
      logs.begin(), logs.begin() + k, 0.0,
      [=](double total, double value) { return total + (value - threshold); });
  return sum / static_cast<double>(k);
}

}  // namespace jointtail
