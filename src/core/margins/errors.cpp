#include "errors.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../numerics/eigen.h"
#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

// A row's pull on a far quantile grows with its exponential excess.
using Scores = std::vector<std::pair<Index, double>>;

// The scores summed within blocks, in order of block.
Scores block_scores(const Sample& sample, Index j, Index depth, Index block) {
  Scores rows;
  const Index count =
      sample.count_above(sample.top(std::min(depth, sample.rows - 1), j), j);
  for (Index position = 0; position < count; ++position) {
    const Index row = sample.row_at(position, j);
    rows.emplace_back(row / block,
                      std::log((real(count) + 0.5) / sample.depth(row, j)));
  }
  std::sort(rows.begin(), rows.end());
  Scores sums;
  for (const auto& [where, score] : rows) {
    if (sums.empty() || sums.back().first != where) sums.emplace_back(where, 0);
    sums.back().second += score;
  }
  return sums;
}

double covariance(const Scores& a, const Scores& b, double blocks) {
  double product = 0;
  auto other = b.begin();
  for (const auto& [where, score] : a) {
    while (other != b.end() && other->first < where) ++other;
    if (other != b.end() && other->first == where)
      product += score * other->second;
  }
  const auto total = [](const Scores& scores) {
    double value = 0;
    for (const auto& entry : scores) value += entry.second;
    return value;
  };
  return product - total(a) * total(b) / blocks;
}

}  // namespace

double cluster_inflation(const Sample& sample, Index j, Index depth,
                         Index block) {
  if (block == 1) return 1;
  const Scores single = block_scores(sample, j, depth, 1);
  const Scores summed = block_scores(sample, j, depth, block);
  const auto n = real(sample.n);
  const double ratio = covariance(summed, summed, n / real(block)) /
                       covariance(single, single, n);
  return ratio > 1 ? ratio : 1;
}

std::vector<std::vector<Index>> joint_orders(const Sample& sample, Index depth,
                                             Index block, Index count,
                                             Index axis) {
  const Index d = sample.dim;
  std::vector<Scores> scores;
  for (Index j = 0; j < d; ++j)
    scores.push_back(block_scores(sample, j, depth, block));
  Eigen::MatrixXd spread(d, d);
  Eigen::MatrixXd normals(count, d);
  for (Index j = 0; j < d; ++j) {
    for (Index i = 0; i <= j; ++i) {
      spread(j, i) = spread(i, j) =
          covariance(scores[i], scores[j], real(sample.n) / real(block));
    }
    // The ridge keeps the factor defined for duplicate and for flat columns.
    spread(j, j) = std::max(spread(j, j), 0.0) * (1 + 1e-6) + 1e-9;
    normals.col(j) =
        Eigen::VectorXd::Map(lattice_normals(count, axis + j).data(), count);
  }
  const Eigen::VectorXd sd = spread.diagonal().cwiseSqrt();
  const Eigen::VectorXd units = sd.cwiseInverse();
  const double alike =
      (units.dot(spread * units) - real(d)) / real(d * (d - 1));
  const double common = kCommonError * ramp(alike, 0.02, kWhollyRelated);
  spread = (1 - common) * spread + common * sd.lazyProduct(sd.transpose());
  const Eigen::MatrixXd root = spread.llt().matrixL();
  std::vector<std::vector<Index>> orders(d, std::vector<Index>(count));
  for (Index j = 0; j < d; ++j) {
    Vector mixed(count, 0.0);
    for (Index i = 0; i <= j; ++i) {
      for (Index b = 0; b < count; ++b) mixed[b] += root(j, i) * normals(b, i);
    }
    Index rank = 0;
    for (const Index b : ascending(mixed)) orders[j][b] = rank++;
  }
  return orders;
}

}  // namespace jointtail
