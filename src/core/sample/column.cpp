#include "column.h"

#include <algorithm>
#include <cmath>

namespace jointtail {

Column::Column(const Sample& sample, Index j)
    : sample_(sample),
      j_(j),
      size_(sample.n - sample.rows + sample.count_above(-kInf, j)) {
  if (sample.censored == nullptr) return;
  const int* flags = sample.censored + j * sample.rows;
  if (std::all_of(flags, flags + sample.rows,
                  [](int flag) { return flag == 0; }))
    return;
  shares_.assign(size_ + 1, 1.0);
  censored_.resize(size_);
  for (Index end = size_, above = size_; end > 0; end = above) {
    Index exact = 0;
    for (; above > 0 && top(above - 1) == top(end - 1); --above) {
      exact += static_cast<Index>(flags[sample.row_at(above - 1, j)] == 0);
    }
    for (Index count = above; count < end; ++count) {
      censored_[count] = count < end - exact;
      shares_[count] =
          shares_[end] * real(std::max(count, end - exact)) / real(end);
    }
  }
}

Column::Run Column::run_of_row(Index row) const {
  const Index above = count_above(sample_.value(row, j_));
  return {above, std::lround(2 * sample_.depth(row, j_)) - above - 1};
}

Index Column::position_of(double p) const {
  const Index position =
      shares_.empty()
          ? static_cast<Index>(p * real(size_) + 1e-9)
          : std::upper_bound(shares_.begin(), shares_.end(), p + 1e-15) -
                shares_.begin() - 1;
  return std::clamp<Index>(position, 0, size_ - 1);
}

double Column::level(double p) const {
  if (p * real(size_) < 1 - 1e-9) return kNaN;
  const Index position = position_of(p);
  return censored_at(position) ? kNaN : top(position);
}

}  // namespace jointtail
