// The observed distribution of one column.
#pragma once

#include "sample.h"

namespace jointtail {

// Missing values are left out, and censored ones pass their weight to the
// values above them (the Kaplan-Meier estimate).
class Column {
 public:
  Column(const Sample& sample, Index j);

  // The number of values that are not missing.
  Index size() const { return size_; }
  // The same without those tied at the bottom, where that is known.
  Index varying() const {
    return sample_.rows < sample_.n ? size_ : count_above(top(size_ - 1));
  }
  double top(Index position) const { return sample_.top(position, j_); }
  Index count_above(double level) const {
    return sample_.count_above(level, j_);
  }
  // Within a run of ties, the censored values come first.
  bool censored_at(Index position) const {
    return !censored_.empty() && censored_[position];
  }

  double copies_at(Index position) const {
    return sample_.copies == nullptr
               ? 1
               : sample_.copies[sample_.row_at(position, j_)];
  }
  // Their mean from one position up to another, which multiplies the variance
  // of the count there.
  double mean_copies(Index from, Index to) const {
    if (sample_.copies == nullptr || to <= from) return 1;
    double total = 0;
    for (Index i = from; i < to; ++i) total += copies_at(i);
    return total / real(to - from);
  }

  // The positions from `above` up to `end` hold one value.
  struct Run {
    Index above;
    Index end;
  };
  Run run_of_row(Index row) const;
  Run run_at(Index position) const {
    return run_of_row(sample_.row_at(position, j_));
  }

  // The probability of exceeding a level that `count` values exceed.
  double share(Index count) const {
    return shares_.empty() ? real(count) / real(size_) : shares_[count];
  }
  // The position of the value that is exceeded with probability p.
  Index position_of(double p) const;
  // That value, and NaN if p is too small for the column to show it.
  double level(double p) const;

 private:
  Sample sample_;
  Index j_;
  Index size_;
  // Both are empty unless a value is censored.
  Vector shares_;
  std::vector<bool> censored_;
};

}  // namespace jointtail
