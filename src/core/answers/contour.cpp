#include "contour.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

// A censored value bounds the projection only in its own direction.
RowScores projected(const Sample& sample, std::array<Index, 2> columns,
                    std::array<double, 2> normal) {
  RowScores rows{Vector(sample.rows, 0.0),
                 Vector(sample.censored != nullptr ? sample.rows : 0, 0.0)};
  for (Index c = 0; c < 2; ++c) {
    for (Index row = 0; row < sample.rows && normal[c] != 0; ++row) {
      const double value = sample.value(row, columns[c]);
      const double part = value == -kInf ? kNaN : normal[c] * value;
      rows.least[row] += part;
      if (!rows.most.empty())
        rows.most[row] += normal[c] > 0 && sample.is_censored(row, columns[c])
                              ? kAlways
                              : part;
    }
  }
  return rows;
}

// The x >= 0 that minimises x' A x / 2 - b' x, by Lawson and Hanson's active
// set.
Eigen::VectorXd nonnegative_minimum(const Eigen::MatrixXd& a,
                                    const Eigen::VectorXd& b,
                                    double tolerance) {
  const Index size = b.size();
  Eigen::VectorXd x = Eigen::VectorXd::Zero(size);
  std::vector<bool> free(size, false);
  for (Index round = 0; round < 10 * size; ++round) {
    Index worst = 0;
    if ((b - a.lazyProduct(x)).maxCoeff(&worst) < tolerance || free[worst])
      break;
    free[worst] = true;
    for (Index blocked = worst; blocked >= 0;) {
      Eigen::MatrixXd own = a;
      Eigen::VectorXd pull = b;
      for (Index i = 0; i < size; ++i) {
        if (free[i]) continue;
        own.row(i).setZero();
        own.col(i).setZero();
        own(i, i) = 1;
        pull[i] = 0;
      }
      const Eigen::VectorXd aim = own.llt().solve(pull);
      if (!aim.allFinite()) return x;
      double part = 1;
      blocked = -1;
      for (Index i = 0; i < size; ++i) {
        if (!free[i] || aim[i] >= 0 || x[i] / (x[i] - aim[i]) >= part) continue;
        part = x[i] / (x[i] - aim[i]);
        blocked = i;
      }
      x += part * (aim - x);
      if (blocked >= 0) free[blocked] = false;
    }
  }
  return x;
}

}  // namespace

std::vector<Reach> projection_reach(const Record& record,
                                    std::array<Index, 2> columns,
                                    std::array<double, 2> normal,
                                    const Vector& rarities, bool from_rate,
                                    double confidence) {
  const Scores scores(projected(record.sample, columns, normal), record.clock);
  const Margin* tail = scores.own_tail();
  std::optional<Durations> durations;
  if (from_rate) durations.emplace(scores);
  const Vector noise = lattice_normals(kDraws, kDurationAxis);
  std::vector<Reach> result;
  for (const double rarity : rarities) {
    const double p = durations ? durations->probability(rarity) : rarity;
    // A projection that ends in a pile, such as no rain, ends there.
    const double top = scores.column().top(0);
    if (tail == nullptr || std::isnan(p) ||
        scores.column().run_at(0).end >
            std::max<Index>(scores.size() / 50, 20)) {
      result.push_back(
          {{top, top, top},
           0,
           std::isnan(p) && tail != nullptr && top > scores.level(0.02)
               ? p
               : rarity});
      continue;
    }
    const double error = durations ? durations->at(p).error : 0;
    Values values{tail->central_level(p), noise};
    for (Index b = 0; b < kDraws; ++b)
      values.draws[b] =
          tail->level(b, std::min(p * std::exp(error * noise[b]), 1.0));
    const double spread =
        (quantile(values.draws, 0.84) - quantile(values.draws, 0.16)) / 2;
    result.push_back({summarise(std::move(values), confidence), spread, p});
  }
  return result;
}

// No tangent of a convex set lies beyond the corner of its two neighbours.
Vector nearest_convex(const Vector& angles, Vector levels,
                      const Vector& spreads) {
  const Index count = length(angles);
  Eigen::MatrixXd beyond = Eigen::MatrixXd::Zero(count, count);
  for (Index i = 0; i < count; ++i) {
    const Index before = (i + count - 1) % count;
    const Index after = (i + 1) % count;
    const double across = std::sin(angles[after] - angles[before]);
    beyond(i, i) = 1;
    beyond(i, before) = -std::sin(angles[after] - angles[i]) / across;
    beyond(i, after) = -std::sin(angles[i] - angles[before]) / across;
  }
  Eigen::Map<Eigen::VectorXd> own(levels.data(), count);
  const Eigen::MatrixXd moves =
      Eigen::VectorXd::Map(spreads.data(), count).cwiseAbs2().asDiagonal() *
      beyond.transpose();
  own -= moves.lazyProduct(
      nonnegative_minimum(beyond.lazyProduct(moves), beyond.lazyProduct(own),
                          1e-9 * own.cwiseAbs().maxCoeff()));
  return tightened(angles, levels);
}

Vector tightened(const Vector& angles, const Vector& levels) {
  const Index count = length(angles);
  Eigen::MatrixXd sines(count, count);
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j < count; ++j)
      sines(i, j) = std::sin(angles[j] - angles[i]);
  }
  Vector result = levels;
  for (Index i = 0; i < count; ++i) {
    for (Index a = 0; a < count; ++a) {
      for (Index b = 0; b < count && sines(a, i) > 0; ++b) {
        if (sines(i, b) <= 0 || sines(a, b) < 1e-6) continue;
        result[i] = std::min(
            result[i],
            (levels[a] * sines(i, b) + levels[b] * sines(a, i)) / sines(a, b));
      }
    }
  }
  return result;
}

}  // namespace jointtail
