#include "misfit.h"

#include <algorithm>
#include <cmath>

#include "../numerics/special.h"
#include "../numerics/summaries.h"
#include "../numerics/weighted.h"
#include "constants.h"

namespace jointtail {
namespace {

// Close to Laplace scores, whose tails are like those of most records.
Eigen::MatrixXd widened(const Eigen::MatrixXd& normal) {
  return normal.array() * (1 + normal.array().square() / 4).sqrt();
}

Eigen::MatrixXd simulated(const Dependence& model,
                          const std::vector<Index>& members,
                          const std::vector<Index>& columns) {
  const std::vector<Index> inputs = model.inputs_of(columns);
  Eigen::MatrixXd scores(kJudgingEvents, length(columns));
  Vector places(inputs.size(), 0.5);
  Vector z(inputs.size());
  std::array<Share, kMostColumns> u{};
  for (Index i = 0; i < kJudgingEvents; ++i) {
    for (Index k = 0; k < length(z); ++k) {
      places[k] += lattice_step(k);
      places[k] -= static_cast<double>(places[k] >= 1);
      z[k] = quick_normal_quantile(places[k]);
    }
    model.transform(members[i * length(members) / kJudgingEvents], inputs,
                    z.data(), u.data());
    for (Index c = 0; c < length(columns); ++c)
      scores(i, c) = u[columns[c]].score();
  }
  return scores;
}

// Each column with the one that is most like it, the closest of those first.
std::vector<std::array<Index, 2>> close_pairs(const Eigen::MatrixXd& alike) {
  constexpr Index kMostPairs = 8;
  std::vector<std::array<Index, 2>> pairs;
  for (Index a = 0; a < alike.cols(); ++a) {
    Eigen::VectorXd others = alike.col(a).cwiseAbs();
    others[a] = -1;
    Index b = 0;
    others.maxCoeff(&b);
    const std::array<Index, 2> pair{std::min(a, b), std::max(a, b)};
    if (std::find(pairs.begin(), pairs.end(), pair) == pairs.end())
      pairs.push_back(pair);
  }
  std::stable_sort(pairs.begin(), pairs.end(), [&](auto p, auto q) {
    return std::abs(alike(p[0], p[1])) > std::abs(alike(q[0], q[1]));
  });
  pairs.resize(std::min(length(pairs), kMostPairs));
  return pairs;
}

std::vector<Feature> statistics_of(const Donors& donors,
                                   const std::vector<bool>& two_sided) {
  using Scores = const Eigen::MatrixXd&;
  using Column = Eigen::VectorXd;
  std::vector<Feature> all;
  for (const auto& pair :
       close_pairs(correlations(donors.scores, donors.weights))) {
    const Index a = pair[0];
    const Index b = pair[1];
    for (const double first : {1.0, -1.0}) {
      for (const double second : {1.0, -1.0}) {
        const bool fitted =
            (first > 0 || two_sided[a]) && (second > 0 || two_sided[b]);
        if (fitted || first != second) {
          all.emplace_back([=](Scores x) -> Column {
            return first * x.col(a) + second * x.col(b);
          });
        }
        if (fitted) {
          all.emplace_back([=](Scores x) -> Column {
            return (first * x.col(a)).cwiseMin(second * x.col(b));
          });
        }
      }
    }
  }
  const bool lower =
      std::find(two_sided.begin(), two_sided.end(), true) != two_sided.end();
  for (const double side : {1.0, -1.0}) {
    if (donors.dim() == 2 || (side < 0 && !lower)) break;
    all.emplace_back(
        [=](Scores x) -> Column { return side * x.rowwise().sum(); });
    all.emplace_back(
        [=](Scores x) -> Column { return (side * x).rowwise().minCoeff(); });
    all.emplace_back(
        [=](Scores x) -> Column { return (side * x).rowwise().maxCoeff(); });
  }
  return all;
}

}  // namespace

std::vector<Index> central_members(const Dependence& model, Index dim,
                                   const std::vector<Index>& columns) {
  constexpr Index kCandidates = 2 * kCentralMembers;
  constexpr double kFar = 1e-3;
  Box box(dim);
  for (const Index j : columns) box.required[j] = kFar;
  const auto candidate = [](Index i) {
    return (2 * i + 1) * kDraws / (2 * kCandidates);
  };
  Vector tails;
  for (Index i = 0; i < kCandidates; ++i)
    tails.push_back(model.probability(candidate(i), box));
  const std::vector<Index> order = ascending(tails);
  std::vector<Index> members;
  for (Index i = 0; i < kCentralMembers; ++i)
    members.push_back(candidate(order[kCentralMembers / 2 + i]));
  return members;
}

Judge::Judge(const Donors& donors, const std::vector<bool>& two_sided)
    : events_(std::min(donors.events, 10.0 * kMostDonors)),
      statistics_(statistics_of(donors, two_sided)) {
  for (const double share : kJudgedShares) {
    if (shares_.empty() || share * events_ >= kFewestJudged)
      shares_.push_back(share);
  }
  const Eigen::MatrixXd scores = widened(donors.scores);
  for (const Feature& statistic : statistics_) {
    const Eigen::VectorXd values = statistic(scores);
    levels_.push_back(
        Weighted(values.data(), donors.weights.data(), donors.size())
            .levels(shares_));
  }
}

double Judge::misfit(const Eigen::MatrixXd& scores,
                     const Vector& weights) const {
  const Eigen::MatrixXd wide = widened(scores);
  double fourths = 0;
  for (Index s = 0; s < length(statistics_); ++s) {
    const Eigen::VectorXd values = statistics_[s](wide);
    // The weights beyond each level, and their squares.
    Vector sums(shares_.size(), 0.0);
    Vector squares = sums;
    for (Index i = 0; i < length(weights); ++i) {
      for (Index k = 0; k < length(shares_) && values[i] > levels_[s][k]; ++k) {
        sums[k] += weights[i];
        squares[k] += square(weights[i]);
      }
    }
    for (Index k = 0; k < length(shares_); ++k) {
      // The level is the record's next value below that share.
      const double seen =
          (std::floor(shares_[k] * events_ + 1e-9) + 1) / (events_ + 1);
      // Square roots of counts have a steady variance.
      const double error = 2 * (std::sqrt(sums[k]) - std::sqrt(seen));
      const double simulation =
          sums[k] > 0 ? squares[k] / sums[k] : weights.back();
      const double variance =
          1 / events_ + simulation + seen * square(kForgivenError);
      fourths += square(square(error) / variance);
    }
  }
  // Fourth powers let a few bad counts tell among many good ones.
  return std::pow(fourths / real(length(statistics_) * length(shares_)), 0.25);
}

double Judge::misfit(const Dependence& model, const std::vector<Index>& members,
                     const std::vector<Index>& columns) const {
  return misfit(simulated(model, members, columns),
                Vector(kJudgingEvents, 1 / real(kJudgingEvents)));
}

std::vector<Index> Judge::rejected_draws(
    const Donors& donors, const Dependence& model, Index dim,
    const std::vector<Index>& columns) const {
  const auto [a, b] =
      close_pairs(correlations(donors.scores, donors.weights))[0];
  const double level = quick_normal_quantile(kRejectionShare);
  double seen = 0;
  for (Index i = 0; i < donors.size(); ++i) {
    if (std::min(donors.scores(i, a), donors.scores(i, b)) > level)
      seen += donors.weights[i];
  }
  Box box(dim);
  box.required[columns[a]] = box.required[columns[b]] = kRejectionShare;
  const double allowed =
      kRejectionErrors *
      std::sqrt(1 / events_ + seen * square(kForgivenError / 2));
  std::vector<Index> found;
  for (Index draw = 0; draw < kLawDraws; ++draw) {
    const double expected = model.probability(fit_draw(draw), box);
    if (2 * std::abs(std::sqrt(expected) - std::sqrt(seen)) > allowed)
      found.push_back(draw);
  }
  return found;
}

double Judge::bandwidth(const Donors& donors, const StudentScale& scale,
                        double widest) const {
  Vector widths(kBandwidths.begin(), kBandwidths.end());
  for (const double width : {widest / 3, widest}) {
    if (width > widths[0]) widths.insert(widths.begin(), width);
  }
  Vector misfits;
  for (const double width : widths) {
    const SmoothedRecord record(
        donors, scale, DonorKernel(donors, scale, width), 2 * kJudgingEvents);
    Eigen::MatrixXd scores(record.size(), record.dim());
    Vector weights;
    for (Index point = 0; point < record.size(); ++point) {
      weights.push_back(record.weight(point));
      for (Index j = 0; j < record.dim(); ++j)
        scores(point, j) = record.share(point, j).score();
    }
    misfits.push_back(misfit(scores, weights));
    if (misfits.back() < kMisfitSmoothed) return width;
  }
  return widths[ascending(misfits)[0]];
}

}  // namespace jointtail
