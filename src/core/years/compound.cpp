#include "compound.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../numerics/scatter.h"
#include "../numerics/special.h"
#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {

Compound::Compound(EventTable table, CountLaw law,
                   std::vector<Summary> summaries)
    : table_(std::move(table)), law_(law), summaries_(std::move(summaries)) {
  const double large = kLargeEvents * std::min(real(length(summaries_)), 4.0);
  large_share_ = law_.mean > 1.5 * large ? large / law_.mean : 1;
  forced_range_ =
      std::log(std::max(law_.mean * large_share_, 1.0) * kRarestForced);
  const Vector& reached = table_.reached;
  const Index cells = 4 * length(reached);
  for (Index cell = 0, event = 0; cell <= cells + 1; ++cell) {
    while (event + 1 < length(reached) &&
           reached[event] < large_share_ * real(cell) / real(cells))
      ++event;
    guide_.push_back(event);
  }
  sum_up_small();
  choose_tilt();
}

void Compound::sum_up_small() {
  const Index dim = length(summaries_);
  mean_ = Eigen::VectorXd::Zero(dim);
  least_.assign(dim, kInf);
  most_.assign(dim, -kInf);
  whole_.assign(dim, true);
  Vector weights;
  for (Index i = 0; i < length(table_.reached); ++i) {
    const double before =
        std::max(i > 0 ? table_.reached[i - 1] : 0, large_share_);
    weights.push_back(large_share_ < 1
                          ? std::max(table_.reached[i] - before, 0.0) /
                                (1 - large_share_)
                          : 0);
    for (Index c = 0; c < dim; ++c) {
      mean_[c] += weights[i] * value(i, c);
      least_[c] = std::min(least_[c], value(i, c));
      if (weights[i] > 0) most_[c] = std::max(most_[c], value(i, c));
      whole_[c] = whole_[c] && value(i, c) == std::round(value(i, c));
    }
  }
  Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(dim, dim);
  Eigen::VectorXd gap(dim);
  for (Index i = 0; i < length(weights); ++i) {
    if (weights[i] == 0) continue;
    gap = Eigen::VectorXd::Map(&table_.values[i * dim], dim) - mean_;
    covariance += weights[i] * gap.lazyProduct(gap.transpose());
  }
  root_ = Scatter(covariance).root();
}

// Each source of chance is shifted by its part in the spread of the first sum.
void Compound::choose_tilt() {
  const Index dim = length(summaries_);
  shift_ = Eigen::VectorXd::Zero(dim + 2);
  Index c = 0;
  while (c < dim && summaries_[c] != Summary::kSum) ++c;
  if (c == dim) return;
  constexpr Index kPlaces = 50;
  double mean = 0;
  double squares = 0;
  for (Index i = 0; i < kPlaces; ++i) {
    const double own = value(large_event((real(i) + 0.5) / kPlaces), c);
    mean += own / kPlaces;
    squares += own * own / kPlaces;
  }
  const double large = law_.mean * large_share_;
  const double sizes = std::sqrt(large * std::max(squares - mean * mean, 0.0));
  const double total = large * mean + (law_.mean - large) * mean_[c];
  shift_.head(dim) = std::sqrt(law_.mean - large) * root_.row(c).transpose();
  shift_[dim] = total * std::sqrt(law_.variation);
  shift_[dim + 1] = law_.fixed ? 0 : total / std::sqrt(law_.mean);
  const double spread = std::hypot(shift_.norm(), sizes);
  if (!(spread > 0 && spread < kInf)) {
    shift_.setZero();
    return;
  }
  shift_ *= kTilt / spread;
  stretch_ = 1 + std::min(kTilt * sizes / spread / std::sqrt(large), 1.5);
}

Index Compound::large_event(double place) const {
  const auto cell = static_cast<Index>(place * real(length(guide_) - 2));
  const auto first = table_.reached.begin();
  return std::lower_bound(first + guide_[cell], first + guide_[cell + 1],
                          place * large_share_) -
         first;
}

void Compound::add(Index event, Vector& year) const {
  for (Index c = 0; c < length(year); ++c) {
    year[c] = summaries_[c] == Summary::kSum
                  ? year[c] + value(event, c)
                  : std::max(year[c], value(event, c));
  }
}

void Compound::add_small(Index count, const Eigen::VectorXd& scores,
                         Vector& year) const {
  for (Index c = 0; c < length(year); ++c) {
    if (summaries_[c] == Summary::kMax) {
      year[c] = std::max(year[c], mean_[c]);
      continue;
    }
    const double total = std::clamp(
        real(count) * mean_[c] +
            std::sqrt(real(count)) *
                root_.row(c).dot(scores.head(length(year))),
        real(count) * least_[c], real(count) * std::max(most_[c], least_[c]));
    year[c] += whole_[c] ? std::round(total) : total;
  }
}

double Compound::one_year(Kind kind, double even, Random& random,
                          Eigen::VectorXd& scores, Vector& year) const {
  const Index dim = length(year);
  for (Index i = 0; i < dim + 2; ++i) {
    const bool spread = i == dim + 1 && kind != Kind::kForced;
    scores[i] = quick_normal_quantile(spread ? even : random.uniform());
  }
  if (kind == Kind::kTilted) scores += shift_;
  const Index count = law_.at(scores[dim], scores[dim + 1]);
  // A year without events has a largest one of 0, unless amounts can be less.
  for (Index c = 0; c < dim; ++c)
    year[c] = summaries_[c] == Summary::kSum ? 0 : std::min(least_[c], 0.0);
  Index large = 0;
  double product = 1;
  double forced = 0;
  const double rarest = std::exp(-forced_range_);
  const auto take = [&](double place) {
    add(large_event(place), year);
    ++large;
    product *= place;
    if (place >= rarest) forced += 1 / place;
  };
  if (kind == Kind::kForced && count > 0) take(std::exp(-forced_range_ * even));
  // The wait from one large event to the next is geometric.
  const double decay = -std::log1p(-large_share_);
  for (double done = real(large);;) {
    done += large_share_ < 1 ? std::ceil(random.exponential() / decay) : 1;
    if (done > real(count)) break;
    take(kind == Kind::kTilted ? std::pow(random.uniform(), stretch_)
                               : random.uniform());
  }
  if (count > large) add_small(count - large, scores, year);
  const double over_forced =
      count > 0 ? forced / (real(count) * forced_range_ * large_share_) : 1;
  const double over_tilted =
      std::exp(shift_.dot(scores) - shift_.squaredNorm() / 2 -
               real(large) * std::log(stretch_) +
               (1 / stretch_ - 1) * std::log(std::max(product, 1e-300)));
  return 3 / (1 + over_forced + over_tilted);
}

void Compound::draw(Random& random, Index count, Index stride, double* values,
                    double* weights) const {
  Vector year(summaries_.size());
  Eigen::VectorXd scores = Eigen::VectorXd::Zero(length(year) + 2);
  const double offset = random.uniform();
  for (Index i = 0; i < count; ++i) {
    const Index round = i / 3;
    weights[i] = one_year(static_cast<Kind>(i % 3),
                          3 * (real(round) + offset) / real(count), random,
                          scores, year);
    for (Index c = 0; c < length(year); ++c) values[c * stride + i] = year[c];
  }
}

}  // namespace jointtail
