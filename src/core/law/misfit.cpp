#include "misfit.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "../numerics/special.h"
#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

// A function of the events' scores, which have a row for each event.
using Statistic = std::function<Eigen::VectorXd(const Eigen::MatrixXd&)>;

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
  std::array<double, kMostColumns> u{};
  for (Index i = 0; i < kJudgingEvents; ++i) {
    for (Index k = 0; k < length(z); ++k) {
      places[k] += lattice_step(k);
      places[k] -= static_cast<double>(places[k] >= 1);
      z[k] = quick_normal_quantile(places[k]);
    }
    model.transform(members[i * length(members) / kJudgingEvents], inputs,
                    z.data(), u.data());
    for (Index c = 0; c < length(columns); ++c)
      scores(i, c) = quick_normal_quantile(u[columns[c]]);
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

std::vector<Statistic> statistics_of(const Donors& donors,
                                     const std::vector<bool>& two_sided) {
  using Scores = const Eigen::MatrixXd&;
  using Column = Eigen::VectorXd;
  std::vector<Statistic> all;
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

double misfit_of(const Dependence& model, const std::vector<Index>& members,
                 const std::vector<Index>& columns, const Donors& donors,
                 const std::vector<bool>& two_sided) {
  const Eigen::MatrixXd expected = widened(simulated(model, members, columns));
  const Eigen::MatrixXd observed = widened(donors.scores);
  const double events = std::min(donors.events, 2.0 * kMostDonors);
  double fourths = 0;
  double count = 0;
  for (const Statistic& statistic : statistics_of(donors, two_sided)) {
    const Eigen::VectorXd own = statistic(expected);
    const Eigen::VectorXd seen = statistic(observed);
    Vector values(own.data(), own.data() + own.size());
    for (const double share : kJudgedShares) {
      if (share * events < kFewestJudged && share < kJudgedShares[0]) break;
      const double level = quantile(values, 1 - share);
      double beyond = 0;
      for (Index i = 0; i < donors.size(); ++i)
        beyond += seen[i] > level ? donors.weights[i] : 0;
      // Square roots of counts have a steady variance.
      const double variance = 1 / events + 1 / real(kJudgingEvents) +
                              share * square(kForgivenError);
      fourths +=
          square(4 * square(std::sqrt(beyond) - std::sqrt(share)) / variance);
      ++count;
    }
  }
  // Fourth powers let a few bad counts tell among many good ones.
  return std::pow(fourths / count, 0.25);
}

}  // namespace jointtail
