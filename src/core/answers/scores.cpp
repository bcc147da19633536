#include "scores.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../margins/errors.h"
#include "../margins/margin_fit.h"
#include "../sample/rank.h"
#include "constants.h"

namespace jointtail {
namespace {

Vector sorted(Vector values) {
  std::sort(values.begin(), values.end());
  return values;
}

double count_in(const Vector& sorted, double level) {
  return real(sorted.end() -
              std::upper_bound(sorted.begin(), sorted.end(), level));
}

}  // namespace

Scores::Scores(RowScores rows, const Clock& clock)
    : clock_(clock), values_(std::move(rows.least)) {
  const Index n = length(values_);
  const auto tidy = [](double score) {
    return std::isnan(score) ? -kInf : std::clamp(score, kNever, kAlways);
  };
  std::transform(values_.begin(), values_.end(), values_.begin(), tidy);
  if (!rows.most.empty()) {
    std::transform(rows.most.begin(), rows.most.end(), rows.most.begin(), tidy);
    least_ = sorted(values_);
    most_ = sorted(rows.most);
    // A score that may pass every other is censored, and one that another
    // column bounds is put in the middle of its range.
    open_.assign(n, 0);
    for (Index i = 0; i < n; ++i) {
      if (!(rows.most[i] > values_[i]) || values_[i] <= kNever) continue;
      open_[i] = static_cast<int>(rows.most[i] > least_.back());
      if (open_[i] == 0) values_[i] = (values_[i] + rows.most[i]) / 2;
    }
  }
  depths_.resize(n);
  order_.resize(n);
  if (n > 0) rank_column(values_.data(), n, depths_.data(), order_.data());
  const Sample sample{n,
                      n,
                      1,
                      values_.data(),
                      depths_.data(),
                      order_.data(),
                      open_.empty() ? nullptr : open_.data(),
                      n > 0 ? clock.copies : nullptr};
  column_.emplace(sample, 0);
  if (admitted() < 2) return;
  const auto inflation_of = [&](Index depth) {
    return cluster_inflation(sample, 0, depth, clock.block) *
           column_->mean_copies(0, std::min(depth, admitted()));
  };
  const Index depth = default_depth(size(), 1);
  inflation_ = inflation_of(depth);
  top_depth_ = std::min(static_cast<Index>(kTopClusters * inflation_), depth);
  top_inflation_ = std::min(inflation_of(top_depth_), inflation_);
}

double Scores::inflation_at(double rows) const {
  if (top_inflation_ == inflation_) return inflation_;
  return top_inflation_ + (inflation_ - top_inflation_) *
                              ramp(std::log(rows), std::log(real(top_depth_)),
                                   std::log(real(default_depth(size(), 1))));
}

double Scores::completeness() const {
  const Index top = std::min(static_cast<Index>(kFewestExcesses), size());
  double exact = 0;
  for (Index i = 0; i < top; ++i)
    exact += static_cast<double>(!column_->censored_at(i));
  return ramp(exact / real(top) * real(size()) / real(length(values_)), 0.5, 1);
}

Scores::Count Scores::count(double level) const {
  if (!most_.empty()) return {count_in(least_, level), count_in(most_, level)};
  const double rows = real(column_->count_above(level));
  return {rows, rows};
}

double Scores::share(double level) const {
  return size() > 0 ? column_->share(column_->count_above(level)) : kNaN;
}

double Scores::mean_of_top(double p, double floor, double cap) const {
  if (size() == 0 || p * real(size()) < 1 - 1e-9) return kNaN;
  double total = 0;
  double reached = 0;
  for (Index i = 0; i < size() && reached < p; ++i) {
    // Nothing is known of a censored top, unless the cap hides it.
    if (i == 0 && column_->censored_at(0) && column_->top(0) < cap) return kNaN;
    const double next = std::min(column_->share(i + 1), p);
    total += (next - reached) * std::clamp(column_->top(i), floor, cap);
    reached = next;
  }
  return total / p;
}

Vector Scores::rungs(double lowest) const {
  Vector levels;
  const Index most = column_->count_above(std::max(lowest, kNever));
  for (double depth = real(size()) / 4; depth >= kFewestAtRung; depth /= 2) {
    // Tied scores stay together, on whichever side leaves a row beyond.
    const Column::Run run = column_->run_at(std::lround(depth));
    const Index above = std::min(run.above > 0 ? run.above : run.end, most);
    if (above == 0 || above >= size()) continue;
    const double upper = column_->top(above - 1);
    const double below = std::max(column_->top(above), lowest);
    const double level = below > kNever && upper < kAlways
                             ? below / 2 + upper / 2
                             : std::nextafter(upper, -kInf);
    if (levels.empty() || level > levels.back()) levels.push_back(level);
  }
  return levels;
}

const Margin* Scores::own_tail() const {
  if (!own_tried_ && real(admitted()) > kFewestExcesses &&
      column_->top(0) < kAlways) {
    // The fit allows for copied rows by itself.
    const double clusters = clock_.copies == nullptr ? inflation_ : 1;
    const Index depth =
        std::min(default_depth(size(), clusters), admitted() - 1);
    MarginFit fit = fit_margin(*column_, depth, clusters);
    if (!fit.draws.empty() && fit.weights[0][0] < real(admitted())) {
      own_.emplace(*column_, std::move(fit.draws), std::vector<MarginDraw>{},
                   best_kernel());
    }
  }
  own_tried_ = true;
  return own_ ? &*own_ : nullptr;
}

}  // namespace jointtail
