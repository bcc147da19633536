#include "kernel.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "../numerics/special.h"
#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {

DonorKernel::DonorKernel(const Donors& donors, const StudentScale& scale,
                         double bandwidth)
    : directions_(whitened_scores(donors, scale).transpose()),
      student_(scale.df, donors.dim()) {
  for (Index i = 0; i < donors.size(); ++i) {
    radii_.push_back(directions_.col(i).norm());
    directions_.col(i) /= radii_[i] + 1e-300;
  }
  order_ = ascending(radii_);
  std::reverse(order_.begin(), order_.end());
  double total = 0;
  for (const Index i : order_) reached_.push_back(total += donors.weights[i]);
  for (Index cell = 0, i = 0; cell <= donors.size(); ++cell) {
    while (i + 1 < donors.size() &&
           reached_[i] < real(cell) / real(donors.size()))
      ++i;
    guide_.push_back(i);
  }

  const double d = real(donors.dim());
  const double n = std::min(donors.events, 10.0 * kMostDonors);
  crowded_ = 1 / std::cbrt(n);
  stretch_ =
      own_radius(crowded_ / 2) / student_(quick_normal_quantile(crowded_ / 2));
  rank_noise_ = bandwidth * kRankNoise * std::sqrt(d) * crowded_;
  // The noise is that of a donor about two standard deviations out.
  const double variance =
      std::min(bandwidth * kDirectionNoise * std::pow(n, -0.4), 0.5);
  direction_noise_.assign(donors.size(),
                          std::sqrt(variance / (1 - variance) / (d + 4)));
}

void DonorKernel::sharpen(const Donors& donors, const StudentScale& scale) {
  const Index outer = position(std::min(2 * crowded_, 1.0)) + 1;
  rank_noise_ *=
      std::max(ramp(drift(donors, scale, outer), kClearDrift, kDoubtfulDrift),
               kBandwidths.back());
  for (Index i = 0; i < outer && outer > kNeighbourhood; ++i) {
    double& own = direction_noise_[order_[i]];
    own = std::min(own, neighbours_distance(i, outer) / 2);
  }
}

// The largest standardised trend, among the outer donors, in the part of their
// direction that crosses a tight tie between columns. Under an elliptical law
// there is none.
double DonorKernel::drift(const Donors& donors, const StudentScale& scale,
                          Index outer) const {
  const Eigen::MatrixXd root = scale.shape.llt().matrixL();
  Eigen::ArrayXd weights(outer);
  Eigen::ArrayXd trend(outer);
  for (Index i = 0; i < outer; ++i) {
    weights[i] = donors.weights[order_[i]];
    trend[i] = std::log(reached_[i] - weights[i] / 2);
  }
  weights /= weights.sum();
  trend = weights * (trend - (weights * trend).sum());
  double largest = 0;
  Eigen::ArrayXd part(outer);
  for (Index axis = 0; axis < directions_.rows(); ++axis) {
    for (Index i = 0; i < outer; ++i)
      part[i] = square(directions_(axis, order_[i]));
    part -= (weights * part).sum();
    const double variance =
        trend.square().sum() * (weights * part.square()).sum();
    const double errors =
        std::abs((trend * part).sum()) / std::sqrt(variance + 1e-300);
    const double tight = ramp(root(axis, axis), kLooseTie, kTightTie);
    largest = std::max(largest, errors * tight);
  }
  // Copies of an event are no further evidence.
  return largest *
         std::sqrt(std::min(donors.events / real(donors.size()), 1.0));
}

// From a donor's direction to that of its kNeighbours-th nearest, among the
// donors of about its rank.
double DonorKernel::neighbours_distance(Index position, Index outer) const {
  const Index first = std::clamp<Index>(position - kNeighbourhood / 2, 0,
                                        outer - kNeighbourhood);
  std::array<double, kNeighbourhood> squares{};
  for (Index i = 0; i < kNeighbourhood; ++i) {
    squares[i] =
        (directions_.col(order_[first + i]) - directions_.col(order_[position]))
            .squaredNorm();
  }
  std::nth_element(squares.begin(), squares.begin() + kNeighbours,
                   squares.end());
  return std::sqrt(squares[kNeighbours]);
}

// A rank outside the range is reflected, which keeps ranks uniform.
Index DonorKernel::donor(double rank, double noise) const {
  rank = std::abs(rank + rank_noise_ * noise);
  while (rank > 1) rank = std::abs(2 - rank);
  return order_[position(rank)];
}

void DonorKernel::blur(Index donor, double rank, Vector& noise) const {
  const double spread =
      direction_noise_[donor] * std::sqrt(std::min(crowded_ / rank, 1.0));
  for (Index j = 0; j < length(noise); ++j)
    noise[j] = directions_(j, donor) + spread * noise[j];
}

double DonorKernel::radius(double rank) const {
  return rank < crowded_ / 2 ? stretch_ * student_(quick_normal_quantile(rank))
                             : own_radius(rank);
}

double DonorKernel::own_radius(double rank) const {
  const Index i = position(rank);
  if (i == 0) return radii_[order_[0]];
  const double left = (reached_[i] - rank) / (reached_[i] - reached_[i - 1]);
  return radii_[order_[i]] + left * (radii_[order_[i - 1]] - radii_[order_[i]]);
}

Index DonorKernel::position(double rank) const {
  Index i = guide_[static_cast<Index>(rank * real(length(order_)))];
  while (i + 1 < length(order_) && reached_[i] < rank) ++i;
  return i;
}

}  // namespace jointtail
