// The table of counts of two columns, and how well a copula explains it.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>

#include "../families/family.h"
#include "cells.h"
#include "constants.h"
#include "dependence.h"

namespace jointtail {

// `count` rows, known to lie in a rectangle of cells.
struct Observed {
  Span first;
  Span second;
  double count;
};

// A copula at the corners of the cells, and linear between them.
class Corners {
 public:
  template <typename Joint>
  Corners(const Cells& first, const Cells& second, bool symmetric,
          const Joint& joint)
      : size_(first.count() + 1), values_(size_ * size_) {
    for (Index i = 0; i < size_; ++i) {
      for (Index j = 0; j < size_; ++j) {
        values_[i * size_ + j] =
            symmetric && j < i ? values_[j * size_ + i]
                               : joint(first.edges()[i], second.edges()[j]);
      }
    }
  }
  double mass(Span a, Span b) const {
    return at(a.to, b.to) - at(a.from, b.to) - at(a.to, b.from) +
           at(a.from, b.from);
  }

 private:
  double at(double x, double y) const {
    const auto i = static_cast<Index>(x);
    const auto j = static_cast<Index>(y);
    const auto along = [&](Index row) {
      const double* value = &values_[row * size_ + j];
      return y > real(j) ? value[0] + (y - real(j)) * (value[1] - value[0])
                         : value[0];
    };
    return x > real(i) ? along(i) + (x - real(i)) * (along(i + 1) - along(i))
                       : along(i);
  }
  Index size_;
  Vector values_;
};

// The counts, and how well a copula explains them. Threshold t leaves the t
// outermost cuts unused.
class Table {
 public:
  Table(const Sample& sample, const DependenceSettings& settings)
      : cuts_(cut_count(settings.depth)),
        first_(sample, 0, real(settings.depth) / real(sample.n), cuts_),
        second_(sample, 1, real(settings.depth) / real(sample.n), cuts_),
        independent_(first_, second_, false,
                     [](double u, double v) { return u * v; }) {
    const Index states = first_.states();
    std::vector<Index> counts(states * states, 0);
    for (Index row = 0; row < sample.rows; ++row)
      ++counts[first_.state(row) * states + second_.state(row)];
    const double fewest = kFewestExcesses * settings.inflation;
    for (Index t = 0;
         t == 0 || (t < cuts_ && std::ldexp(real(settings.depth),
                                            -static_cast<int>(t)) >= fewest);
         ++t) {
      std::map<std::array<double, 4>, double> merged;
      for (Index a = 0; a < first_.missing(); ++a) {
        for (Index b = 0; b < second_.missing(); ++b) {
          if (counts[a * states + b] == 0) continue;
          const Span x = first_.span(a, cuts_ - t);
          const Span y = second_.span(b, cuts_ - t);
          merged[{x.from, x.to, y.from, y.to}] += real(counts[a * states + b]);
        }
      }
      observed_.emplace_back();
      for (const auto& [key, count] : merged) {
        const Observed cell{{key[0], key[1]}, {key[2], key[3]}, count};
        if (independent_.mass(cell.first, cell.second) > 0)
          observed_.back().push_back(cell);
      }
    }
  }

  Index thresholds() const { return length(observed_); }
  Vector shares(Index t) const {
    return {first_.edges()[cuts_ - t], second_.edges()[cuts_ - t]};
  }

  Corners corners(const Copula& copula) const {
    const bool symmetric =
        copula.family->region.dim < 3 && first_.edges() == second_.edges();
    return {first_, second_, symmetric,
            [&](double u, double v) { return copula.joint(u, v); }};
  }

  double log_likelihood(const Corners& model, Index t) const {
    double total = 0;
    for (const Observed& cell : observed_[t])
      total += cell.count * std::log(mass(model, cell.first, cell.second));
    return total;
  }

  // The deviance, and its mean under Poisson counts, which allows for sparse
  // cells. A censored row is shared among its cells as the model would have it.
  std::array<double, 2> deviance(const Corners& model, Index t) const {
    double rows = 0;
    for (const Observed& cell : observed_[t]) rows += cell.count;
    double total = 0;
    double mean = 0;
    const Index cells = cuts_ - t + 1;
    for (Index i = 0; i < cells * cells; ++i) {
      const Span a = first_.span(i / cells, cells - 1);
      const Span b = second_.span(i % cells, cells - 1);
      if (!(independent_.mass(a, b) > 1e-300)) continue;
      double count = 0;
      for (const Observed& cell : observed_[t]) {
        const Span x{std::max(a.from, cell.first.from),
                     std::min(a.to, cell.first.to)};
        const Span y{std::max(b.from, cell.second.from),
                     std::min(b.to, cell.second.to)};
        if (x.from < x.to && y.from < y.to)
          count += cell.count * mass(model, x, y) /
                   mass(model, cell.first, cell.second);
      }
      total += cell_deviance(count, rows * mass(model, a, b));
      mean += mean_deviance(rows * mass(model, a, b));
    }
    // The fixed margins and the fit take up degrees of freedom.
    return {total, std::max(mean - 2 * real(cells), 2.0)};
  }

 private:
  double mass(const Corners& model, Span a, Span b) const {
    return std::max(model.mass(a, b), kCellFloor * independent_.mass(a, b));
  }
  static double cell_deviance(double count, double mean) {
    return 2 *
           ((count > 0 ? count * std::log(count / mean) : 0) - count + mean);
  }
  static double mean_deviance(double mean) {
    if (mean > 20) return 1;
    double chance = std::exp(-mean);
    double total = 0;
    for (int count = 0; count < 3 * mean + 8; ++count) {
      total += chance * cell_deviance(count, mean);
      chance *= mean / (count + 1);
    }
    return total;
  }

  Index cuts_;
  Cells first_;
  Cells second_;
  Corners independent_;
  std::vector<std::vector<Observed>> observed_;
};

}  // namespace jointtail
