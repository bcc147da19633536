#include "pairs.h"

#include <algorithm>
#include <cmath>

#include "rank.h"

namespace jointtail {
namespace {

struct ColumnTail {
  std::vector<Ranked> top;
  std::vector<Index> missing;
  double limit = 0;
  double least = kInf;
  double greatest = -kInf;
};

// A column that is extreme in some row, and log(threshold depth / depth).
struct Extreme {
  int column;
  float excess;
};

ColumnTail rank_extremes(const double* values, Index n, double sign,
                         double share) {
  ColumnTail column;
  for (Index i = 0; i < n; ++i) {
    if (std::isnan(values[i])) column.missing.push_back(i);
    column.least = std::min(column.least, values[i]);
    column.greatest = std::max(column.greatest, values[i]);
  }
  column.limit = std::floor(
      share * static_cast<double>(n - length(column.missing)) + 1e-7);
  Vector flipped(sign < 0 ? n : 0);
  for (Index i = 0; i < length(flipped); ++i) flipped[i] = -values[i];
  column.top = rank_top(sign < 0 ? flipped.data() : values, n, column.limit);
  return column;
}

double longest_tie(const std::vector<Ranked>& top) {
  Index longest = 0;
  for (Index begin = 0, end = 0; begin < length(top); begin = end) {
    while (end < length(top) && top[end].depth == top[begin].depth) ++end;
    longest = std::max(longest, end - begin);
  }
  return static_cast<double>(longest);
}

}  // namespace

// Only rows that are extreme somewhere are visited, so the cost follows the
// number of joint extremes and not n times the number of pairs.
void tail_pairs(const double* values, Index n, const Vector& signs,
                double share, const Runtime& runtime, const PairTables& out) {
  const Index dim = length(signs);
  std::vector<ColumnTail> columns(dim);
  parallel_for(dim, runtime, [&](Index j) {
    columns[j] = rank_extremes(values + j * n, n, signs[j], share);
    out.columns[j] = static_cast<double>(n - length(columns[j].missing));
    out.columns[dim + j] = columns[j].least;
    out.columns[2 * dim + j] = columns[j].greatest;
    out.columns[3 * dim + j] = longest_tie(columns[j].top);
  });

  // The extremes again, grouped by row. `place` finds each in that list.
  std::vector<Index> start(n + 1, 0);
  for (const ColumnTail& column : columns) {
    for (const Ranked& entry : column.top) ++start[entry.row + 1];
  }
  for (Index i = 0; i < n; ++i) start[i + 1] += start[i];
  std::vector<Extreme> by_row(start[n]);
  std::vector<Index> next(start);
  std::vector<std::vector<Index>> place(dim);
  for (Index j = 0; j < dim; ++j) {
    const auto threshold = static_cast<float>(columns[j].limit + 0.5);
    place[j].reserve(columns[j].top.size());
    for (const Ranked& entry : columns[j].top) {
      place[j].push_back(next[entry.row]);
      by_row[next[entry.row]++] = {
          static_cast<int>(j),
          std::log(threshold / static_cast<float>(entry.depth))};
    }
  }

  // Task j writes column j alone. Meanwhile chi(i, j) holds the number of
  // extremes of i that fall where j is missing.
  parallel_for(dim, runtime, [&](Index j) {
    double* joint = out.joint + j * dim;
    double* eta = out.eta + j * dim;
    for (Index t = 0; t < length(place[j]); ++t) {
      const float own = by_row[place[j][t]].excess;
      for (Index p = start[columns[j].top[t].row]; p <= place[j][t]; ++p) {
        ++joint[by_row[p].column];
        eta[by_row[p].column] += std::min(own, by_row[p].excess);
      }
    }
    for (const Index row : columns[j].missing) {
      for (Index p = start[row]; p < start[row + 1]; ++p)
        ++out.chi[j * dim + by_row[p].column];
    }
  });

  for (Index j = 0; j < dim; ++j) {
    for (Index i = 0; i <= j; ++i) {
      const Index upper = j * dim + i;
      const Index lower = i * dim + j;
      const double joint = out.joint[upper];
      const double seen =
          static_cast<double>(columns[i].top.size() + columns[j].top.size()) -
          out.chi[upper] - out.chi[lower];
      const double eta = i == j ? 1 : out.eta[upper] / joint;
      out.joint[lower] = joint;
      out.chi[upper] = out.chi[lower] = 2 * joint / seen;
      out.eta[upper] = out.eta[lower] = eta;
    }
  }
}

}  // namespace jointtail
