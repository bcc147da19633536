#include "cells.h"

#include <algorithm>
#include <cmath>

namespace jointtail {

Cells::Cells(const Sample& sample, Index j, double share, Index cuts)
    : sample_(sample),
      j_(j),
      column_(sample, j),
      edges_{0},
      incomplete_(sample.censored != nullptr || column_.size() < sample.n) {
  for (Index halvings = cuts - 1; halvings >= 0; --halvings) {
    const double wanted = std::ldexp(share, -static_cast<int>(halvings));
    const Column::Run run = column_.run_at(
        column_.position_of(wanted + 0.5 / real(column_.size())));
    // A cap that fills the whole tail is still a cell of its own.
    const Index above = run.above == 0 && halvings == 0 && column_.share(0) == 0
                            ? run.end
                            : run.above;
    depths_.push_back(real(above));
    // Beyond a censored largest value no row bounds a cut.
    edges_.push_back(above == 0 ? std::min(wanted, column_.share(0))
                                : column_.share(above));
  }
  edges_.push_back(1);
  outer_depth_ = depths_.back();
}

Index Cells::look_up(Index row) const {
  if (sample_.value(row, j_) == -kInf) return missing();
  if (!sample_.is_censored(row, j_)) {
    return std::lower_bound(depths_.begin(), depths_.end(),
                            sample_.depth(row, j_)) -
           depths_.begin();
  }
  const double limit = column_.share(column_.run_of_row(row).above);
  const Index cell = std::lower_bound(edges_.begin() + 1, edges_.end(), limit) -
                     edges_.begin() - 1;
  const double part =
      (limit - edges_[cell]) / (edges_[cell + 1] - edges_[cell]);
  return count() + cell * kParts +
         std::clamp<Index>(std::lround(part * kParts) - 1, 0, kParts - 1);
}

Span Cells::span(Index state, Index merged) const {
  if (state == missing()) return {0, real(count())};
  if (state >= count()) return {0, real(state - count() + 1) / kParts};
  if (state >= merged) return {real(merged), real(count())};
  return {real(state), real(state + 1)};
}

Index cut_count(Index depth) {
  constexpr Index kMostCuts = 11;
  return std::clamp<Index>(static_cast<Index>(std::log2(real(depth) / 3)) + 1,
                           1, kMostCuts);
}

}  // namespace jointtail
