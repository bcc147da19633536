#include "margin.h"

#include <algorithm>
#include <utility>

#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

// The table's nodes are evenly spaced in log(1 + hazard), up to a hazard of
// 150.
constexpr double kTableStep = 0.05;
constexpr Index kTableSize = 101;

}  // namespace

double perturb_share(double share, double size, double noise) {
  if (noise == 0 || share >= 1) return share;
  const double turn = noise / (2 * std::sqrt(size));
  // The sine of a sum of angles. Most turns are small enough for a series.
  const bool small = std::abs(turn) < 0.1;
  const double t2 = turn * turn;
  const double sine =
      small ? turn * (1 - t2 / 6 * (1 - t2 / 20)) : std::sin(turn);
  const double cosine =
      small ? 1 - t2 / 2 * (1 - t2 / 12 * (1 - t2 / 30)) : std::cos(turn);
  const double above = std::sqrt(share);
  const double below = std::sqrt(1 - share);
  if (std::abs(turn) > kPi / 2 || below * cosine < above * sine)
    return turn > 0 ? 1 : 0;
  return square(std::max(above * cosine + below * sine, 0.0));
}

Margin::Margin(Column column, std::vector<MarginDraw> draws,
               std::vector<MarginDraw> centre, BodyError body_error,
               Kernel kernel)
    : column_(std::move(column)),
      draws_(std::move(draws)),
      centre_(std::move(centre)),
      averaged_(centre_.empty()),
      body_error_(body_error),
      kernel_(kernel) {
  if (averaged_) centre_ = draws_;
  Vector ends;
  for (MarginDraw& draw : centre_) {
    ends.push_back(draw.threshold + draw.tail.excess(kInf));
    // Without their noise, the central curve meets the observed shares exactly.
    draw.rate = column_.share(column_.count_above(draw.threshold));
    draw.noise = 0;
  }
  if (quantile(ends, kBoundedShare) < kInf) end_point_ = quantile(ends, 0.5);
}

// The draws' noise tells how many independent values the column is worth.
const Body& Margin::body(Index draw) const {
  if (!bodies_.empty()) return bodies_[draw];
  for (Index i = 0; i < column_.size(); ++i) sorted_.push_back(column_.top(i));
  double inflation = 0;
  for (const MarginDraw& own : draws_)
    inflation += square(own.noise) / real(draws());
  for (const MarginDraw& own : draws_) {
    bodies_.emplace_back(length(bodies_),
                         column_.share(column_.count_above(own.threshold)),
                         own.rate, real(column_.size()) / inflation);
  }
  return bodies_[draw];
}

double Margin::survival(Index draw, double x) const {
  const MarginDraw& own = draws_[draw];
  if (x < own.threshold) {
    const double share = column_.share(column_.count_above(x));
    return body_error_ == BodyError::kByClass
               ? body(draw).drawn(share)
               : perturb_share(share, real(column_.size()), own.noise);
  }
  return own.rate * (averaged_ && x == decayed_at_
                         ? decays_[draw]
                         : std::exp(-own.tail.hazard(x - own.threshold)));
}

// Tail::hazard() for all the draws at once, on the vector kernels.
void Margin::find_decays(double x) const {
  constexpr double kGone = 690;
  const Index count = length(centre_);
  decays_.resize(count);
  Vector powers(count);
  const auto shape_of = [&](Index b) {
    return centre_[b].tail.shape == 0 ? 1e-100 : centre_[b].tail.shape;
  };
  const auto is_weibull = [&](Index b) {
    return centre_[b].tail.kind == TailKind::kWeibull;
  };
  const auto stretch = [&](Index b) {
    const Tail& tail = centre_[b].tail;
    return shape_of(b) * std::max(x - centre_[b].threshold, 0.0) /
           (is_weibull(b) ? tail.scale * tail.base : tail.scale);
  };
  for (Index b = 0; b < count; ++b)
    decays_[b] = std::clamp(stretch(b), -1 + 1e-16, 1e299);
  log1p_all(kernel_, decays_.data(), count);
  for (Index b = 0; b < count; ++b) {
    decays_[b] /= shape_of(b);
    powers[b] = std::min(decays_[b], kGone);
  }
  exp_all(kernel_, powers.data(), count);
  for (Index b = 0; b < count; ++b) {
    decays_[b] =
        is_weibull(b) ? centre_[b].tail.base * (1 - powers[b]) : -decays_[b];
    powers[b] = static_cast<double>(decays_[b] > -kGone && x < kInf &&
                                    (shape_of(b) > 0 || stretch(b) > -1));
  }
  exp_all(kernel_, decays_.data(), count);
  for (Index b = 0; b < count; ++b) {
    decays_[b] = centre_[b].tail.kind == TailKind::kExtreme
                     ? std::exp(-centre_[b].tail.hazard(
                           std::max(x - centre_[b].threshold, 0.0)))
                     : decays_[b] * powers[b];
  }
  decayed_at_ = x;
}

double Margin::level(Index draw, double p) const {
  const MarginDraw& own = draws_[draw];
  if (p <= own.rate) return observed_level(own, p);
  if (body_error_ == BodyError::kByNoise) {
    const double share = perturb_share(p, real(column_.size()), -own.noise);
    return std::min(column_.top(column_.position_of(share)), own.threshold);
  }
  const Index position = column_.position_of(body(draw).observed(p));
  return std::min(sorted_[position], own.threshold);
}

// The level of a draw whose body is the observed one.
double Margin::observed_level(const MarginDraw& draw, double p) const {
  return p <= draw.rate
             ? draw.threshold + draw.tail.excess(std::log(draw.rate / p))
             : std::min(column_.top(column_.position_of(p)), draw.threshold);
}

double Margin::central_survival(double x) const {
  if (x == decayed_at_) return central_there_;
  const double observed = column_.share(column_.count_above(x));
  find_decays(x);
  Vector values(centre_.size());
  for (Index b = 0; b < length(values); ++b)
    values[b] =
        x < centre_[b].threshold ? observed : centre_[b].rate * decays_[b];
  const double most = *std::max_element(values.begin(), values.end());
  Vector reordered = values;
  central_there_ = quantile(reordered, 0.5);
  if (end_point_ == kInf && central_there_ < kOpenFloor * most)
    central_there_ = std::fmax(central_there_,
                               kOpenFloor * open_quantile(std::move(values)));
  return central_there_;
}

// The heaviest draws are left out, or the floor could have an infinite mean.
double Margin::open_quantile(Vector values) const {
  for (Index b = 0; b < length(values); ++b) {
    const Tail& tail = centre_[b].tail;
    if (tail.kind != TailKind::kWeibull && tail.shape > kOpenHeaviest)
      values[b] = kNaN;
  }
  return quantile(values, kOpenQuantile);
}

double Margin::central_level(double p) const {
  const auto levels_at = [&](double share) {
    Vector values(centre_.size());
    for (Index b = 0; b < length(values); ++b)
      values[b] = observed_level(centre_[b], share);
    return values;
  };
  Vector values = levels_at(p);
  const double median = quantile(values, 0.5);
  if (end_point_ < kInf || p >= kOpenFloor) return median;
  return std::fmax(median, open_quantile(levels_at(p / kOpenFloor)));
}

void Margin::tabulate() const {
  // The table starts where half of the draws have left the observed values.
  Vector rates;
  for (const MarginDraw& draw : centre_) rates.push_back(draw.rate);
  first_share_ = quantile(rates, 0.5);
  origin_ = central_level(first_share_);
  unit_ = std::max(central_level(first_share_ / 10) - origin_, 1e-300);
  for (Index i = 0; i < kTableSize; ++i) {
    const double p = first_share_ * std::exp(-std::expm1(kTableStep * real(i)));
    table_.push_back(std::asinh((central_level(p) - origin_) / unit_));
  }
  quick_.emplace([&](double p) { return interpolated_level(p); }, first_share_);
}

double Margin::interpolated_level(double p) const {
  if (p >= first_share_) return column_.top(column_.position_of(p));
  const double hazard = std::log(first_share_ / p);
  const double place =
      std::min(std::log1p(hazard) / kTableStep, kTableSize - 1.0);
  const Index i = std::min(static_cast<Index>(place), kTableSize - 2);
  const double part = place - real(i);
  // Linear in the hazard, which a power law's logarithm is.
  const double weight = part * (1 - (1 - part) * kTableStep / 2);
  return origin_ +
         unit_ * std::sinh(table_[i] + weight * (table_[i + 1] - table_[i]));
}

}  // namespace jointtail
