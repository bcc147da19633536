#include "smoothed.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "../numerics/special.h"
#include "../numerics/summaries.h"
#include "../sample/rank.h"
#include "constants.h"

namespace jointtail {
namespace {

// Normal scores that are read with a different start and stride for each use,
// and so fill the space about as evenly as a lattice does.
class Noise {
 public:
  explicit Noise(Index axis) : step_(lattice_step(axis)) {}

  double next() {
    static const Vector scores = [] {
      Vector table(kSize);
      for (Index i = 0; i < kSize; ++i)
        table[i] = quick_normal_quantile((real(i) + 0.5) / kSize);
      return table;
    }();
    place_ += step_;
    place_ -= static_cast<double>(place_ >= 1);
    return scores[static_cast<Index>(place_ * kSize)];
  }

 private:
  static constexpr Index kSize = 4096;
  double step_;
  double place_ = 0;
};

}  // namespace

SmoothedRecord::SmoothedRecord(const Donors& donors, const StudentScale& scale,
                               const DonorKernel& kernel, Index size,
                               const std::vector<bool>& turned)
    : dim_(donors.dim()),
      weights_(size),
      rows_(size),
      labels_(size),
      normals_(size * dim_) {
  const double d = real(dim_);
  // Far radii have the exceedance probability of a uniform to this power.
  const double power = 0.8 * std::log(std::max(donors.events, 1000.0));
  const Index ordinary = std::lround(kOrdinaryPoints * real(size));

  const Eigen::MatrixXd root = scale.shape.llt().matrixU();
  std::vector<Noise> noise;
  for (Index axis = 0; axis <= dim_; ++axis) noise.emplace_back(axis);
  Vector scores(size * dim_);
  Vector direction(dim_);
  for (Index i = 0; i < size; ++i) {
    // `far` is the share of the far radii that are beyond this one.
    const bool near = i < ordinary;
    const double even =
        near ? (real(i) + 0.5) / real(ordinary)
             : (real(i - ordinary) + 0.5) / real(size - ordinary);
    const double other = std::pow(even, near ? 1 / power : power);
    const double rank = near ? even : other;
    const double far = near ? other : even;
    weights_[i] =
        1 / (real(ordinary) + real(size - ordinary) * far / (power * rank));

    const Index donor = kernel.donor(rank, noise[0].next());
    rows_[i] = donors.rows[donor];
    labels_[i] = donors.labels[donor];
    for (Index j = 0; j < dim_; ++j) direction[j] = noise[j + 1].next();
    kernel.blur(donor, rank, direction);
    const double squares = std::inner_product(
        direction.begin(), direction.end(), direction.begin(), 1e-300);
    const double score = quick_normal_quantile(rank);
    const double radius = kernel.radius(rank) / std::sqrt(squares);
    const double normal = std::sqrt(d * gamma_ratio(score, d / 2) / squares);
    for (Index j = 0; j < dim_; ++j) {
      const double* parts = &root(0, j);
      double total = 0;
#pragma omp simd reduction(+ : total)
      for (Index k = 0; k <= j; ++k) total += parts[k] * direction[k];
      scores[j * size + i] =
          (!turned.empty() && turned[j] ? -radius : radius) * total;
      normals_[i * dim_ + j] = static_cast<float>(normal * direction[j]);
    }
  }
  const double total = sum(weights_);
  for (double& weight : weights_) weight /= total;
  rank(scores);
}

// Each half is added up from its own end, where the weights are tiny.
void SmoothedRecord::rank(const Vector& scores) {
  edges_.resize(scores.size());
  order_.resize(scores.size());
  for (Index first = 0; first < length(scores); first += size()) {
    rank_column(&scores[first], size(), &edges_[first], &order_[first]);
    const int* order = &order_[first];
    Index middle = 0;
    for (double total = 0; total < 0.5; ++middle) {
      edges_[first + order[middle] - 1] = total;
      total += weights_[order[middle] - 1];
    }
    double total = 0;
    for (Index position = size() - 1; position >= middle; --position)
      edges_[first + order[position] - 1] = total -=
          weights_[order[position] - 1];
  }
}

std::vector<Index> SmoothedRecord::points_in(const Box& box) const {
  std::vector<Index> points;
  // Walks down a column as far as `bound`, and keeps the points that `pass`.
  const auto walk = [&](Index column, double bound, const auto& pass) {
    for (Index position = 0; position < size(); ++position) {
      const Index point = order_[column * size() + position] - 1;
      if (above(point, column) >= bound) return;
      if (pass(point)) points.push_back(point);
    }
  };
  const auto first_within = [&](Index point, const Vector& bounds,
                                bool inside) {
    Index j = 0;
    while (j < dim_ && (above(point, j) < bounds[j]) != inside) ++j;
    return j;
  };
  const auto required = [&](Index point) {
    return first_within(point, box.required, false) == dim_;
  };
  const auto rarest =
      std::min_element(box.required.begin(), box.required.end());
  if (box.at_least == 0) walk(rarest - box.required.begin(), *rarest, required);
  for (Index j = 0; j < dim_ && box.at_least > 0; ++j) {
    walk(j, box.counted[j], [&](Index point) {
      return first_within(point, box.counted, true) == j && required(point);
    });
  }
  return points;
}

double SmoothedRecord::probability(const Box& box) const {
  double total = 0;
  Vector chances(box.at_least + 1);
  for (const Index point : points_in(box)) {
    const auto part = [&](Index j, double bound) {
      const double inside = bound - above(point, j);
      return inside >= weights_[point] || bound >= 1 ? 1
             : inside > 0                            ? inside / weights_[point]
                                                     : 0;
    };
    // The chances of each count, where the last means that many or more.
    std::fill(chances.begin(), chances.end(), 0.0);
    chances[0] = weights_[point];
    for (Index j = 0; j < dim_; ++j) {
      const double kept = part(j, box.required[j]);
      const double counted =
          box.at_least > 0 ? std::min(part(j, box.counted[j]), kept) : 0;
      if (kept == 1 && counted == 0) continue;
      for (Index k = box.at_least; k >= 0; --k) {
        chances[k] = chances[k] * (k < box.at_least ? kept - counted : kept) +
                     (k > 0 ? chances[k - 1] * counted : 0);
      }
    }
    total += chances.back();
  }
  return total;
}

}  // namespace jointtail
