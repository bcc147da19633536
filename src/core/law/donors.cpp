#include "donors.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "../numerics/random.h"
#include "../numerics/special.h"
#include "../numerics/summaries.h"
#include "../sample/column.h"
#include "constants.h"
#include "gaps.h"

namespace jointtail {
namespace {

// Each column picks rows systematically along its order, densely near its ends.
class Thinning {
 public:
  Thinning(const Sample& events, const std::vector<Index>& columns)
      : events_(events), columns_(columns) {
    for (const Index j : columns) sizes_.push_back(Column(events, j).size());
  }

  std::vector<Index> picked() const {
    std::vector<Index> rows;
    for (Index c = 0; c < length(columns_); ++c) {
      const Column column(events_, columns_[c]);
      for (double place = 0; place < real(sizes_[c]);) {
        const Column::Run run = column.run_at(static_cast<Index>(place));
        const double step =
            1 / chance(events_.row_at(run.above, columns_[c]), c);
        const double count = std::ceil((real(run.end) - place) / step);
        add_tied(c, run, std::lround(count), rows);
        place += count * step;
      }
    }
    return rows;
  }

  // The number of times that a row is expected to be picked.
  double expected(Index row) const {
    double total = 0;
    for (Index c = 0; c < length(columns_); ++c) {
      if (events_.value(row, columns_[c]) > -kInf) total += chance(row, c);
    }
    return total;
  }

 private:
  // Ties are in the order of the rows, so a scramble of their depths in all the
  // columns picks `count` of them.
  void add_tied(Index c, Column::Run run, Index count,
                std::vector<Index>& rows) const {
    std::vector<std::pair<double, Index>> tied;
    for (Index position = run.above; position < run.end; ++position) {
      const Index row = events_.row_at(position, columns_[c]);
      double key = 0;
      for (Index k = 0; k < length(columns_) && run.end > run.above + 1; ++k)
        key += lattice_step(k) * events_.depth(row, columns_[k]);
      tied.emplace_back(key - std::floor(key), row);
    }
    count = std::min(count, length(tied));
    std::nth_element(tied.begin(), tied.begin() + count - 1, tied.end());
    for (Index i = 0; i < count; ++i) rows.push_back(tied[i].second);
  }

  double chance(Index row, Index c) const {
    const double depth = events_.depth(row, columns_[c]);
    const double size = real(sizes_[c]);
    const double each = real(kMostDonors) / real(length(columns_));
    return std::min(
        each * (0.6 / size + 0.03 / std::min(depth, size + 1 - depth)), 1.0);
  }

  const Sample& events_;
  const std::vector<Index>& columns_;
  std::vector<Index> sizes_;
};

// A score that is known only to have an exceedance probability in a range.
struct Open {
  Index donor;
  Index column;
  double least;
  double most;

  // A draw from a normal law, truncated to that range.
  double draw(double mean, double sd, double uniform) const {
    const double top = quick_normal_quantile(least);
    const double bottom = quick_normal_quantile(most);
    const double above = normal_survival((top - mean) / sd);
    const double inside = normal_survival((bottom - mean) / sd) - above;
    const double z = quick_normal_quantile(
        std::clamp(above + uniform * inside, 1e-12, 1 - 1e-12));
    return std::clamp(mean + sd * z, bottom, top);
  }
};

// Stochastic EM under a Gaussian copula.
void impute(const std::vector<Open>& open, Donors& donors) {
  if (open.empty()) return;
  Random random(Seed{1}, 0);
  Eigen::MatrixXd& z = donors.scores;
  for (const Open& cell : open)
    z(cell.donor, cell.column) = cell.draw(0, 1, random.uniform());
  for (int sweep = 0; sweep < kImputationSweeps && z.cols() > 1; ++sweep) {
    const Eigen::MatrixXd precision =
        correlations(z, donors.weights)
            .llt()
            .solve(Eigen::MatrixXd::Identity(z.cols(), z.cols()));
    for (const Open& cell : open) {
      const double own = precision(cell.column, cell.column);
      double& score = z(cell.donor, cell.column);
      score = cell.draw(
          score - z.row(cell.donor).dot(precision.col(cell.column)) / own,
          1 / std::sqrt(own), random.uniform());
    }
  }
}

// What each of a group's events shows: its level, its size, and how far up it
// is. Each is centred and scaled.
std::array<Eigen::VectorXd, 3> traits_of(const Donors& donors,
                                         const std::vector<Index>& group) {
  const Eigen::VectorXd none = Eigen::VectorXd::Zero(donors.size());
  std::array<Eigen::VectorXd, 3> traits{none, none, none};
  for (const Index j : group) {
    const auto z = donors.scores.col(j).array();
    traits[0].array() += z;
    traits[1].array() += z.abs();
    traits[2].array() += (z - 1).max(0);
  }
  const auto weights = Eigen::VectorXd::Map(donors.weights.data(), none.size());
  for (Eigen::VectorXd& trait : traits) {
    trait.array() -= trait.dot(weights);
    trait = trait.cwiseProduct(weights.cwiseSqrt()).normalized();
  }
  return traits;
}

// Drops the `rows` that lack a column, if enough remain. Returns the share
// kept.
double keep_complete(const Sample& sample, const std::vector<Index>& columns,
                     std::vector<Index>& rows) {
  std::vector<Index> complete;
  for (const Index row : rows) {
    if (std::all_of(columns.begin(), columns.end(),
                    [&](Index j) { return sample.value(row, j) > -kInf; }))
      complete.push_back(row);
  }
  const double share = real(length(complete)) / real(length(rows));
  if (share < kFewestComplete || length(complete) < 30) return 1;
  rows = std::move(complete);
  return share;
}

}  // namespace

Eigen::MatrixXd correlations(const Eigen::MatrixXd& x, const Vector& weights) {
  const Index dim = x.cols();
  Eigen::MatrixXd products(dim, dim);
  for (Index a = 0; a < dim; ++a) {
    for (Index b = 0; b <= a; ++b) {
      const double* first = &x(0, a);
      const double* second = &x(0, b);
      double total = 0;
#pragma omp simd reduction(+ : total)
      for (Index i = 0; i < x.rows(); ++i)
        total += weights[i] * first[i] * second[i];
      products(a, b) = products(b, a) = total;
    }
  }
  // It grows where there are fewer than ten rows for each column.
  products.diagonal() *=
      1 + 1e-6 + 0.1 * std::max(real(dim) / real(x.rows()) - 0.1, 0.0);
  const Eigen::VectorXd unit = products.diagonal().array().rsqrt();
  return unit.asDiagonal() * products * unit.asDiagonal();
}

Donors::Donors(const Sample& sample, const std::vector<Index>& columns) {
  const Thinning thinning(sample, columns);
  const bool thinned = sample.rows > kMostDonors;
  rows.resize(thinned ? 0 : sample.rows);
  std::iota(rows.begin(), rows.end(), 0);
  if (thinned) rows = thinning.picked();
  const double complete = keep_complete(sample, columns, rows);
  const auto before = [&](Index a, Index b) {
    for (const Index j : columns) {
      if (sample.depth(a, j) != sample.depth(b, j))
        return sample.depth(a, j) < sample.depth(b, j);
      if (sample.is_censored(a, j) != sample.is_censored(b, j))
        return sample.is_censored(a, j);
    }
    return false;
  };
  std::stable_sort(rows.begin(), rows.end(), before);

  double total = 0;
  double copies = 0;
  for (Index i = 0; i < size(); ++i) {
    weights.push_back(thinned ? 1 / thinning.expected(rows[i]) : 1);
    total += weights[i];
    copies += sample.copies != nullptr ? sample.copies[rows[i]] : 1;
    const bool again =
        i > 0 && (rows[i] == rows[i - 1] ||
                  (sample.copies != nullptr && sample.copies[rows[i]] > 1 &&
                   !before(rows[i - 1], rows[i])));
    labels.push_back(again ? labels.back() : i);
  }
  for (double& weight : weights) weight /= total;
  events = complete * real(sample.n) * real(size()) / copies;

  scores.resize(size(), length(columns));
  std::vector<Open> open;
  for (Index c = 0; c < dim(); ++c) {
    const Column column(sample, columns[c]);
    for (Index i = 0; i < size(); ++i) {
      if (sample.value(rows[i], columns[c]) == -kInf) {
        open.push_back({i, c, 0, 1});
        continue;
      }
      const Column::Run run = column.run_of_row(rows[i]);
      const double least = column.share(run.above);
      const double most = column.share(run.end);
      if (sample.is_censored(rows[i], columns[c])) {
        open.push_back({i, c, 0, most});
      } else if (run.end > run.above + 1) {
        open.push_back({i, c, least, most});
      } else {
        scores(i, c) = quick_normal_quantile((least + most) / 2);
      }
    }
  }
  impute(open, *this);
  spaced = scores;
  for (Index c = 0; c < dim() && dim() > 1; ++c)
    open_gaps(Column(sample, columns[c]), events, &spaced(0, c), size());
  const double top = quick_normal_quantile(kExtremeShare);
  for (const Open& cell : open) {
    const Index row = rows[cell.donor];
    const Index j = columns[cell.column];
    if (scores(cell.donor, cell.column) > top &&
        (sample.value(row, j) == -kInf || sample.is_censored(row, j)))
      imputed += weights[cell.donor] / (kExtremeShare * real(dim()));
  }
}

std::vector<std::vector<Index>> independent_groups(const Donors& donors) {
  std::vector<Index> all(donors.dim());
  std::iota(all.begin(), all.end(), 0);
  const double events = std::min(donors.events, real(donors.size()));
  if (donors.dim() < 3 || events < kFewestForIndependence) return {all};

  std::vector<std::vector<Index>> groups;
  std::vector<std::array<Eigen::VectorXd, 3>> traits;
  for (const Index j : all) {
    groups.push_back({j});
    traits.push_back(traits_of(donors, {j}));
  }
  // Each pass joins every dependent pair. Larger groups then have more power.
  for (Index count = 0; count != length(groups) && length(groups) > 1;) {
    count = length(groups);
    const double pairs = real(count * (count - 1)) / 2;
    // Correlations of the last two traits are skewed, so they get more room.
    const double bound = quick_normal_quantile(kDependenceLevel / (4 * pairs)) /
                         std::sqrt(events);
    double overall = 0;
    for (Index a = 0; a < length(groups); ++a) {
      for (Index b = length(groups) - 1; b > a; --b) {
        const double level = traits[a][0].dot(traits[b][0]);
        overall += level * std::sqrt(events / pairs);
        if (std::abs(level) < bound &&
            traits[a][1].dot(traits[b][1]) < 1.1 * bound &&
            traits[a][2].dot(traits[b][2]) < 1.1 * bound)
          continue;
        groups[a].insert(groups[a].end(), groups[b].begin(), groups[b].end());
        groups.erase(groups.begin() + b);
        traits.erase(traits.begin() + b);
      }
      traits[a] = traits_of(donors, groups[a]);
    }
    // Many weak correlations of one sign are a common factor.
    if (count == length(groups) &&
        (count == donors.dim() ||
         overall > quick_normal_quantile(kDependenceLevel)))
      return {all};
  }
  for (std::vector<Index>& group : groups)
    std::sort(group.begin(), group.end());
  return groups;
}

}  // namespace jointtail
