#include "rank.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>
#include <iterator>

#include "../numerics/pages.h"

namespace jointtail {
namespace {

// Packed to 12 bytes: the sort is limited by memory traffic.
struct Entry {
  std::uint32_t high;
  std::uint32_t low;
  std::int32_t row;
  std::uint64_t key() const { return (std::uint64_t{high} << 32U) | low; }
};

// Keys increase as values decrease. Adding zero merges -0 with +0.
Entry make_entry(double value, Index row) {
  const double merged = value + 0.0;
  std::uint64_t bits = 0;
  std::memcpy(&bits, &merged, sizeof bits);
  const std::uint64_t positive = (bits >> 63U) - 1;
  bits ^= positive >> 1U;
  return {static_cast<std::uint32_t>(bits >> 32U),
          static_cast<std::uint32_t>(bits), static_cast<std::int32_t>(row)};
}

void insertion_sort(Entry* entries, Index n) {
  for (Index i = 1; i < n; ++i) {
    const Entry moving = entries[i];
    Index j = i;
    for (; j > 0 && entries[j - 1].key() > moving.key(); --j) {
      entries[j] = entries[j - 1];
    }
    entries[j] = moving;
  }
}

// Most-significant-digit radix sort of source(0), ..., source(n - 1) into
// `out`. Each digit spans the keys that are present, so shared leading bits
// cost nothing. Small buckets are left to one closing insertion sort.
template <typename Source>
void radix_sort(const Source& source, Index n, Entry* out,
                std::vector<Entry>& scratch);

void sort_bucket(Entry* bucket, Index n, std::vector<Entry>& scratch) {
  scratch.assign(bucket, bucket + n);
  const Entry* copy = scratch.data();
  radix_sort(copy, n, bucket, scratch);
}

template <typename Source>
void radix_sort(const Source& source, Index n, Entry* out,
                std::vector<Entry>& scratch) {
  constexpr Index kSmall = 24;
  std::uint64_t least = ~std::uint64_t{0};
  std::uint64_t most = 0;
  for (Index i = 0; i < n; ++i) {
    least = std::min(least, source[i].key());
    most = std::max(most, source[i].key());
  }
  const auto buckets = static_cast<std::uint64_t>(std::min<Index>(2 * n, 4096));
  unsigned shift = 0;
  while (((most - least) >> shift) >= buckets) ++shift;

  std::vector<std::int32_t> end(((most - least) >> shift) + 2, 0);
  for (Index i = 0; i < n; ++i) ++end[((source[i].key() - least) >> shift) + 1];
  for (Index b = 1; b < length(end); ++b) end[b] += end[b - 1];
  for (Index i = 0; i < n; ++i) {
    const Entry entry = source[i];
    out[end[(entry.key() - least) >> shift]++] = entry;
  }
  if (shift == 0) return;
  Index begin = 0;
  for (const Index stop : end) {
    if (stop - begin > kSmall) sort_bucket(out + begin, stop - begin, scratch);
    begin = stop;
  }
  insertion_sort(out, n);
}

// Sorts, then calls visit(position, row, depth) from the top down.
template <typename Source, typename Visit>
void visit_ranked(const Source& source, Index n, Visit visit) {
  if (n == 0) return;
  const auto sorted = long_array<Entry>(n);
  std::vector<Entry> scratch;
  radix_sort(source, n, sorted.get(), scratch);
  for (Index begin = 0, end = 0; begin < n; begin = end) {
    while (end < n && sorted[end].key() == sorted[begin].key()) ++end;
    const double depth = 0.5 * static_cast<double>(begin + end + 1);
    for (Index i = begin; i < end; ++i) visit(i, sorted[i].row, depth);
  }
}

struct ColumnSource {
  const double* values;
  Entry operator[](Index i) const { return make_entry(values[i], i); }
};

// A level that probably has a little more than `wanted` values above it.
double guess_floor(const double* values, Index n, double wanted) {
  constexpr Index kStride = 16;
  Vector probe;
  for (Index i = 0; i < n; i += kStride) {
    if (!std::isnan(values[i])) probe.push_back(values[i]);
  }
  const double expected = wanted / kStride;
  const double place = expected + 2 * std::sqrt(expected) + 1;
  if (place >= static_cast<double>(probe.size())) return -kInf;
  const auto position = static_cast<Index>(place);
  std::nth_element(probe.begin(), probe.begin() + position, probe.end(),
                   std::greater<>());
  return probe[position];
}

}  // namespace

void rank_column(const double* values, Index n, double* depths, int* order) {
  visit_ranked(ColumnSource{values}, n,
               [=](Index position, std::int32_t row, double depth) {
                 order[position] = row + 1;
                 depths[row] = depth;
               });
}

Vector head_of(const double* values, Index n, double depth, double level) {
  double above = 0;
  double finite = 0;
#pragma omp simd reduction(+ : above, finite)
  for (Index i = 0; i < n; ++i) {
    above += values[i] > level ? 1.0 : 0.0;
    finite += std::abs(values[i]) < kInf ? 1.0 : 0.0;
  }
  if (finite < real(n)) return {};
  const double wanted = std::max(depth, above) + 1;
  const double floor = guess_floor(values, n, 1.05 * wanted + 100);
  // Every value is written and few are kept, which spares the processor a guess
  // at each.
  constexpr Index kBatch = 512;
  Vector head;
  std::array<double, kBatch> kept{};
  for (Index first = 0; first < n; first += kBatch) {
    Index count = 0;
    for (Index i = first; i < std::min(first + kBatch, n); ++i) {
      kept[count] = values[i];
      count += static_cast<Index>(values[i] >= floor);
    }
    head.insert(head.end(), kept.begin(), kept.begin() + count);
  }
  if (static_cast<double>(head.size()) < wanted) head.clear();
  return head;
}

std::vector<Ranked> rank_top(const double* values, Index n, double limit) {
  const auto rows = long_array<std::int32_t>(n + 1);
  Index kept = 0;
  for (const double floor : {guess_floor(values, n, limit), -kInf}) {
    kept = 0;
    for (Index i = 0; i < n; ++i) {
      rows[kept] = static_cast<std::int32_t>(i);
      kept += static_cast<Index>(values[i] >= floor);
    }
    if (static_cast<double>(kept) >= limit) break;
  }
  std::vector<Entry> entries(kept);
  for (Index i = 0; i < kept; ++i) {
    entries[i] = make_entry(values[rows[i]], rows[i]);
  }
  std::vector<Ranked> top;
  top.reserve(kept);
  visit_ranked(entries, kept, [&](Index, std::int32_t row, double depth) {
    if (depth <= limit) top.push_back({depth, row});
  });
  return top;
}

}  // namespace jointtail
