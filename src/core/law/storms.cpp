#include "storms.h"

#include <array>
#include <cmath>
#include <numeric>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

// One storm's columns, less their medians and in units of their spread.
class Course {
 public:
  Course(const Tracks& tracks, const Vector& middles, const Vector& spreads,
         Index first, Index end)
      : size_(end - first), dim_(length(spreads)), values_(size_ * dim_) {
    for (Index j = 0; j < dim_; ++j) {
      for (Index i = 0; i < size_; ++i) {
        values_[j * size_ + i] =
            (tracks.value(first + i, j) - middles[j]) / spreads[j];
      }
    }
  }

  // Marks the rows that are the most extreme of a column, of the sum, or of
  // some combination of two neighbouring columns.
  void mark_extremes(std::vector<bool>& kept) const {
    Vector total(size_, 0.0);
    for (Index j = 0; j < dim_; ++j) {
      mark_ends([&](Index i) { return at(i, j); }, kept);
      for (Index i = 0; i < size_; ++i) total[i] += at(i, j);
    }
    mark_ends([&](Index i) { return total[i]; }, kept);
    constexpr Index kMostPairs = 6;
    Index pairs = 0;
    for (Index apart = 1; apart < dim_; ++apart) {
      for (Index a = 0; a + apart < dim_ && pairs++ < kMostPairs; ++a)
        mark_pair(a, a + apart, kept);
    }
  }

  // How near each row comes to the storm's peak, in its nearest column.
  Vector heights(bool two_sided) const {
    Vector result(size_, 0.0);
    for (Index j = 0; j < dim_; ++j) {
      const auto height = [&](Index i) {
        return two_sided ? std::abs(at(i, j)) : at(i, j);
      };
      double peak = 1;
      for (Index i = 0; i < size_; ++i) peak = std::max(peak, height(i));
      for (Index i = 0; i < size_; ++i)
        result[i] = std::max(result[i], height(i) / peak);
    }
    return result;
  }

  double at(Index row, Index j) const { return values_[j * size_ + row]; }

 private:
  template <typename Score>
  void mark_ends(const Score& score, std::vector<bool>& kept) const {
    std::array<Index, 2> rows{};
    std::array<double, 2> ends{kInf, -kInf};
    for (Index i = 0; i < size_; ++i) {
      const double own = score(i);
      if (own < ends[0]) ends[0] = own, rows[0] = i;
      if (own > ends[1]) ends[1] = own, rows[1] = i;
    }
    kept[rows[0]] = kept[rows[1]] = true;
  }

  void mark_pair(Index a, Index b, std::vector<bool>& kept) const {
    const Vector ratios = dim_ == 2 ? Vector{0.4, 1, 2.5} : Vector{1};
    for (const double ratio : ratios) {
      mark_ends([&](Index i) { return at(i, a) + ratio * at(i, b); }, kept);
      mark_ends([&](Index i) { return at(i, a) - ratio * at(i, b); }, kept);
      mark_ends([&](Index i) { return std::min(at(i, a), ratio * at(i, b)); },
                kept);
    }
  }

  Index size_;
  Index dim_;
  Vector values_;
};

// The mean distance from the median, of the values above it.
Vector spreads_of(const Tracks& tracks, Index columns, const Vector& middles) {
  Vector spreads;
  for (Index j = 0; j < columns; ++j) {
    double total = 1e-300;
    double squares = 1e-300;
    for (Index row = 0; row < tracks.rows; ++row) {
      const double excess = std::abs(tracks.value(row, j) - middles[j]);
      total += excess;
      squares += excess * excess;
    }
    spreads.push_back(squares / total);
  }
  return spreads;
}

}  // namespace

// The rows that are not kept for their own sake are sorted into classes of
// height. Each class is cut into runs of the first column's value, and the
// middle row of a run stands for all of it.
Outline thinned_outline(const Tracks& tracks, Index columns,
                        const Vector& middles, const Outline& all,
                        Detail detail) {
  constexpr std::array<double, 6> kHeights{0.9, 0.75, 0.55, 0.3, 1e-9, -1};
  const Vector spreads = spreads_of(tracks, columns, middles);
  Outline outline{{0}, {}, {}};
  for (Index storm = 0; storm + 1 < length(all.starts); ++storm) {
    const Index first = all.starts[storm];
    const Index size = all.starts[storm + 1] - first;
    const Course course(tracks, middles, spreads, first, first + size);
    std::vector<bool> kept(size, size <= 2 * kSampledRows);
    course.mark_extremes(kept);
    for (Index track = 0; track < tracks.count; ++track) {
      const double* own = &tracks.values[track * tracks.rows + first];
      kept[std::max_element(own, own + size) - own] = true;
    }

    const Vector heights = course.heights(tracks.count > columns);
    std::array<std::vector<Index>, kHeights.size()> classes;
    Vector spans(size, 0.0);
    double roots = 0;
    for (Index i = 0; i < size; ++i) {
      Index level = 0;
      while (heights[i] < kHeights[level]) ++level;
      if (kept[i]) spans[i] = all.spans[first + i];
      if (!kept[i]) classes[level].push_back(i);
    }
    for (const auto& rows : classes) roots += std::cbrt(real(length(rows)));
    for (Index level = 0; level < length(classes); ++level) {
      std::vector<Index>& rows = classes[level];
      const Index count = length(rows);
      const bool dense =
          detail == Detail::kDense && kHeights[level] >= kDenseFrom;
      const double sampled = kSampledRows * (dense ? kDenseFactor : 1);
      const Index runs = std::min<Index>(
          std::lround(0.5 + sampled * std::cbrt(real(count)) / roots), count);
      const Index key = storm % columns;
      const auto lower = [&](Index a, Index b) {
        return std::pair(course.at(a, key), a) <
               std::pair(course.at(b, key), b);
      };
      for (Index run = 0; run < runs; ++run) {
        const auto from = rows.begin() + run * count / runs;
        const auto to = rows.begin() + (run + 1) * count / runs;
        std::nth_element(from, to - 1, rows.end(), lower);
        // A place that differs from storm to storm leaves no bias.
        const auto chosen =
            from + static_cast<Index>(
                       std::fmod(real(storm + run + 1) * lattice_step(0), 1.0) *
                       real(to - from));
        std::nth_element(from, chosen, to, lower);
        for (auto row = from; row != to; ++row)
          spans[*chosen] += all.spans[first + *row];
      }
    }
    for (Index i = 0; i < size; ++i) {
      if (spans[i] == 0) continue;
      outline.rows.push_back(static_cast<int>(first + i));
      outline.spans.push_back(spans[i]);
    }
    outline.starts.push_back(static_cast<int>(outline.rows.size()));
  }
  return outline;
}

std::vector<int> peak_rows(const Tracks& tracks,
                           const std::vector<int>& starts) {
  std::vector<int> rows;
  for (Index track = 0; track < tracks.count; ++track) {
    const double* own = &tracks.values[track * tracks.rows];
    for (Index storm = 0; storm + 1 < length(starts); ++storm) {
      rows.push_back(static_cast<int>(
          std::max_element(own + starts[storm], own + starts[storm + 1]) -
          own));
    }
  }
  return rows;
}

}  // namespace jointtail
