#include "patterns.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "../families/family.h"
#include "constants.h"

namespace jointtail {
namespace {

// The Gaussian correlation that gives two columns their share of joint
// extremes.
double tail_correlation(const Head& head, const std::vector<Cells>& cells,
                        Index a, Index b) {
  const auto extreme = [&](Index j, Index row) {
    return cells[j].span(head.states[j][row], cells[j].body()).to <=
           real(cells[j].body());
  };
  double rows = 0;
  double first = 0;
  double second = 0;
  double both = 0;
  for (Index row = 0; row < length(head.counts); ++row) {
    if (head.states[a][row] == cells[a].missing() ||
        head.states[b][row] == cells[b].missing())
      continue;
    const double count = head.counts[row];
    const bool in_first =
        head.states[a][row] != cells[a].body() && extreme(a, row);
    const bool in_second =
        head.states[b][row] != cells[b].body() && extreme(b, row);
    rows += count;
    first += in_first ? count : 0;
    second += in_second ? count : 0;
    both += in_first && in_second ? count : 0;
  }
  if (first == 0 || second == 0) return 0;
  // Half a row of independence keeps a table without joint extremes from -1.
  const double wanted =
      (both + 0.5) / (rows + 0.5 * rows * rows / (first * second));
  const Family* gaussian = &find_family("gaussian");
  double low = -0.999;
  double high = 0.999;
  for (int step = 0; step < 12; ++step) {
    const Copula copula{gaussian, {(low + high) / 2}, Precision::kQuick};
    (copula.joint(first / rows, second / rows) < wanted ? low : high) =
        copula.theta[0];
  }
  return (low + high) / 2;
}

// A node of the dendrogram.
struct Cluster {
  std::vector<Index> columns;
  Index left = -1;
  Index right = -1;
  Index parent = -1;
};

class Dendrogram {
 public:
  // Average linkage on the absolute correlations.
  explicit Dendrogram(std::vector<Vector> correlation)
      : correlation_(std::move(correlation)) {
    std::vector<Index> open;
    for (Index j = 0; j < length(correlation_); ++j) {
      clusters.push_back({{j}});
      open.push_back(j);
    }
    while (open.size() > 1) {
      std::array<Index, 2> best{0, 1};
      double closest = -1;
      for (Index a = 0; a < length(open); ++a) {
        for (Index b = a + 1; b < length(open); ++b) {
          const double value =
              mean(clusters[open[a]].columns, clusters[open[b]].columns);
          if (value > closest) best = {a, b};
          closest = std::max(closest, value);
        }
      }
      Cluster joined{clusters[open[best[0]]].columns, open[best[0]],
                     open[best[1]]};
      const std::vector<Index>& others = clusters[joined.right].columns;
      joined.columns.insert(joined.columns.end(), others.begin(), others.end());
      clusters[joined.left].parent = clusters[joined.right].parent =
          length(clusters);
      open.erase(open.begin() + best[1]);
      open[best[0]] = length(clusters);
      clusters.push_back(joined);
    }
  }

  // Whether a cluster's two halves are closer than one factor for all allows.
  // `error` is the standard error of a correlation near 0.
  bool is_group(const Cluster& cluster, double error) const {
    const Cluster& parent = clusters[cluster.parent];
    const std::vector<Index>& a = clusters[cluster.left].columns;
    const std::vector<Index>& b = clusters[cluster.right].columns;
    const std::vector<Index>& near =
        clusters[&clusters[parent.left] == &cluster ? parent.right
                                                    : parent.left]
            .columns;
    const double within = mean(a, b);
    const double outside = mean(cluster.columns, near);
    if (within - outside < kGroupEvidence * error * (1 - outside * outside))
      return false;
    if (outside < 0.8 * within || parent.parent < 0) return true;
    // Under one factor, the products across any split of four sets agree.
    std::vector<Index> far;
    for (Index j = 0; j < length(correlation_); ++j) {
      if (std::count(parent.columns.begin(), parent.columns.end(), j) == 0)
        far.push_back(j);
    }
    const double apart = mean(near, far);
    const double tetrad =
        within * apart -
        (mean(a, near) * mean(b, far) + mean(a, far) * mean(b, near)) / 2;
    return apart < kGroupEvidence * error ||
           tetrad > error * (1 - outside * outside) * within;
  }

  std::vector<Cluster> clusters;

 private:
  double mean(const std::vector<Index>& a, const std::vector<Index>& b) const {
    double total = 0;
    for (const Index i : a) {
      for (const Index j : b) total += correlation_[i][j];
    }
    return total / real(length(a) * length(b));
  }
  std::vector<Vector> correlation_;
};

}  // namespace

Patterns find_patterns(const std::vector<const std::vector<int>*>& columns,
                       const Vector& counts) {
  const Index width = length(columns);
  std::vector<int> rows(counts.size() * width);
  for (Index j = 0; j < width; ++j) {
    for (Index row = 0; row < length(counts); ++row)
      rows[row * width + j] = (*columns[j])[row];
  }
  const auto begin = [&](Index row) { return rows.begin() + row * width; };
  std::vector<Index> order(counts.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](Index a, Index b) {
    return std::lexicographical_compare(begin(a), begin(a + 1), begin(b),
                                        begin(b + 1));
  });
  Patterns patterns{width, {}, {}, std::vector<int>(counts.size())};
  for (const Index row : order) {
    if (patterns.counts.empty() || !std::equal(begin(row), begin(row + 1),
                                               patterns.states.end() - width)) {
      patterns.states.insert(patterns.states.end(), begin(row), begin(row + 1));
      patterns.counts.push_back(0);
    }
    patterns.counts.back() += counts[row];
    patterns.of_row[row] = static_cast<int>(patterns.size() - 1);
  }
  return patterns;
}

Head::Head(const Sample& sample, const std::vector<Cells>& cells)
    : states(cells.size()), counts{0} {
  for (Index j = 0; j < sample.dim; ++j)
    states[j].push_back(static_cast<int>(cells[j].body()));
  for (Index row = 0; row < sample.rows; ++row) {
    if (std::all_of(cells.begin(), cells.end(),
                    [=](const Cells& c) { return c.state(row) == c.body(); })) {
      ++counts[0];
      continue;
    }
    counts.push_back(1);
    for (Index j = 0; j < sample.dim; ++j)
      states[j].push_back(static_cast<int>(cells[j].state(row)));
  }
}

Parents find_groups(const Head& head, const std::vector<Cells>& cells,
                    double inflation) {
  const Index d = length(cells);
  std::vector<Vector> correlation(d, Vector(d, 1.0));
  double share = 0;
  for (Index a = 0; a < d; ++a) {
    share += cells[a].edges()[cells[a].body()] / real(d);
    for (Index b = 0; b < a; ++b)
      correlation[a][b] = correlation[b][a] =
          std::abs(tail_correlation(head, cells, a, b));
  }
  const Dendrogram tree(std::move(correlation));
  const double extremes =
      share * std::accumulate(head.counts.begin(), head.counts.end(), 0.0);
  const double error = 0.9 * std::sqrt(inflation / extremes);

  // The clusters that are kept, numbered in their order.
  std::vector<int> node(tree.clusters.size(), -1);
  int nodes = 0;
  for (Index c = 0; c < length(node); ++c) {
    const Cluster& cluster = tree.clusters[c];
    if (c < d || cluster.parent < 0 || tree.is_group(cluster, error))
      node[c] = nodes++;
  }
  Parents parents(nodes, -1);
  for (Index c = 0; c + 1 < length(node); ++c) {
    Index above = tree.clusters[c].parent;
    while (node[above] < 0) above = tree.clusters[above].parent;
    if (node[c] >= 0) parents[node[c]] = node[above];
  }
  return parents;
}

}  // namespace jointtail
