#include "record.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace jointtail {

Ray::Ray(const Record& record, Levels levels)
    : record_(record), levels_(std::move(levels)) {
  const Index dim = record.sample.dim;
  levels_.counted.resize(dim, kInf);
  for (Index j = 0; j < dim; ++j) middles_.push_back(record.middle(j));
  direction_.push_back(real(levels_.at_least));
  for (const Vector* part : {&levels_.required, &levels_.counted}) {
    for (Index j = 0; j < dim; ++j) {
      const double level = (*part)[j];
      const bool moves = level > middles_[j] && level < kInf;
      if (moves && length_ == 0) length_ = level - middles_[j];
      // Single precision hides the rounding between levels on one ray.
      direction_.push_back(
          moves ? static_cast<float>((level - middles_[j]) / length_) : 0);
      direction_.push_back(moves ? 0 : level);
    }
  }
  if (length_ == 0) length_ = 1;
}

Levels Ray::at(double place) const {
  Levels moved = levels_;
  for (Vector* part : {&moved.required, &moved.counted}) {
    for (Index j = 0; j < jointtail::length(middles_); ++j) {
      double& level = (*part)[j];
      if (level > middles_[j] && level < kInf)
        level = middles_[j] + place * (level - middles_[j]);
    }
  }
  return moved;
}

Index Ray::columns() const {
  Index count = 0;
  for (Index j = 0; j < jointtail::length(middles_); ++j) {
    count += static_cast<Index>(levels_.required[j] > -kInf ||
                                levels_.counted[j] < kInf);
  }
  return count;
}

Vector Ray::scores(bool raise_censored) const {
  const Sample& sample = record_.sample;
  const auto score = [&](Index row, Index j, double level) {
    const double value = sample.value(row, j);
    if (value == -kInf) return kNaN;
    if (level == kInf) return kNever;
    if (raise_censored && sample.is_censored(row, j)) return kAlways;
    if (level <= middles_[j]) return value > level ? kAlways : kNever;
    return (value - middles_[j]) / (level - middles_[j]);
  };
  const auto lower = [](double a, double b) {
    return std::isnan(a) || a < b ? a : b;
  };
  Vector result(sample.rows, kAlways);
  std::vector<Index> counted;
  for (Index j = 0; j < sample.dim; ++j) {
    if (levels_.counted[j] < kInf) counted.push_back(j);
    if (levels_.required[j] == -kInf) continue;
    for (Index row = 0; row < sample.rows; ++row)
      result[row] = lower(result[row], score(row, j, levels_.required[j]));
  }
  if (levels_.at_least == 0) return result;
  Vector own(std::max(jointtail::length(counted), levels_.at_least));
  for (Index row = 0; row < sample.rows; ++row) {
    std::fill(own.begin(), own.end(), kNever);
    double total = 0;
    for (Index i = 0; i < jointtail::length(counted); ++i)
      total += own[i] = score(row, counted[i], levels_.counted[counted[i]]);
    const auto needed = own.begin() + levels_.at_least - 1;
    if (!std::isnan(total))
      std::nth_element(own.begin(), needed, own.end(), std::greater<>());
    result[row] = lower(result[row], std::isnan(total) ? kNaN : *needed);
  }
  return result;
}

RowScores Ray::scores() const {
  return {scores(false),
          record_.sample.censored != nullptr ? scores(true) : Vector{}};
}

}  // namespace jointtail
