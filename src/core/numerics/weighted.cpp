#include "weighted.h"

#include <algorithm>
#include <cmath>

#include "summaries.h"

namespace jointtail {
namespace {

struct Entry {
  double value;
  double weight;
};

// Moves the entries that `pass` to the front, without branching on values. It
// returns their end, and adds up their weight.
template <typename Test>
Entry* to_front(Entry* first, Entry* last, const Test& pass, double& weight) {
  Entry* end = first;
  for (Entry* next = first; next != last; ++next) {
    const Entry entry = *next;
    const bool passes = pass(entry.value);
    *next = *end;
    *end = entry;
    end += static_cast<Index>(passes);
    weight += static_cast<double>(passes) * entry.weight;
  }
  return end;
}

// Quickselect for several `masses` at once, which rise. `above` is the weight
// of the larger values outside the range.
void select(Entry* first, Entry* last, double above, const double* masses,
            Index count, double* levels) {
  while (count > 0) {
    const double a = first->value;
    const double b = (last - 1)->value;
    const double pivot = std::clamp(first[(last - first) / 2].value,
                                    std::min(a, b), std::max(a, b));
    double greater = above;
    Entry* ties = to_front(
        first, last, [=](double x) { return x > pivot; }, greater);
    const Index higher =
        ties == first
            ? 0
            : std::lower_bound(masses, masses + count, greater) - masses;
    select(first, ties, above, masses, higher, levels);
    if (higher == count) return;
    above = greater;
    Index done = higher;
    if (ties != first) {
      first = ties;
    } else {
      // The pivot is the largest value, so only its ties can shorten the range.
      first = to_front(
          ties, last, [=](double x) { return x == pivot; }, above);
      for (; done < count && (masses[done] < above || first == last); ++done)
        levels[done] = pivot;
    }
    masses += done;
    levels += done;
    count -= done;
  }
}

}  // namespace

Weighted::Weighted(const double* values, const double* weights, Index count)
    : values_(values), weights_(weights), count_(count) {
  for (Index i = 0; i < count; ++i)
    mass_ += std::isnan(values[i]) ? 0 : weights[i];
}

double Weighted::mean() const {
  double total = 0;
  for (Index i = 0; i < count_; ++i) {
    if (weights_[i] > 0 && !std::isnan(values_[i]))
      total += weights_[i] * values_[i];
  }
  return total / mass_;
}

double Weighted::share_above(double level) const {
  double total = 0;
  for (Index i = 0; i < count_; ++i)
    total += static_cast<double>(values_[i] > level) * weights_[i];
  return total / mass_;
}

Vector Weighted::levels(const Vector& p) const {
  Vector result(p.size(), kNaN);
  if (!(mass_ > 0)) return result;
  std::vector<Entry> entries(count_);
  Entry* end = entries.data();
  for (Index i = 0; i < count_; ++i) {
    *end = {values_[i], weights_[i]};
    end += static_cast<Index>(weights_[i] > 0 && !std::isnan(values_[i]));
  }
  const std::vector<Index> order = ascending(p);
  Vector masses;
  // Equal weights add up to p only within rounding.
  for (const Index i : order) masses.push_back(p[i] * mass_ * (1 + 1e-10));
  Vector found(p.size());
  select(entries.data(), end, 0, masses.data(), length(p), found.data());
  for (Index i = 0; i < length(p); ++i) result[order[i]] = found[i];
  return result;
}

Vector Weighted::shortfalls(const Vector& p) const {
  Vector result = levels(p);
  for (Index k = 0; k < length(p); ++k) {
    double excess = 0;
    for (Index i = 0; i < count_; ++i) {
      if (values_[i] > result[k])
        excess += weights_[i] * (values_[i] - result[k]);
    }
    result[k] += excess / (p[k] * mass_);
  }
  return result;
}

// Steps of the linear calibration of Deville and Sarndal, short enough to keep
// every weight positive.
void calibrate(double* weights, Index count, const double* x, double total) {
  const auto term = [&](Index i) {
    return x == nullptr ? weights[i] : weights[i] * x[i];
  };
  for (int step = 0; step < 50; ++step) {
    double gap = total;
    double squares = 0;
    double most = 0;
    for (Index i = 0; i < count; ++i) {
      gap -= term(i);
      squares += square(term(i));
      most = std::max(most, term(i));
    }
    if (!(std::abs(gap) > 1e-12 * total && squares > 0 && squares < kInf))
      return;
    const double slope = std::max(gap / squares, -0.5 / most);
    for (Index i = 0; i < count; ++i) weights[i] *= 1 + slope * term(i);
  }
}

Vector inclusions(const Vector& sizes, Index count, double most) {
  Vector result(sizes.size(), most);
  if (real(count) >= most * real(length(sizes))) return result;
  // What the full items cannot take is shared among the others.
  for (double scale = 0, before = -1; scale > before;) {
    double left = real(count);
    double open = 0;
    for (const double size : sizes) {
      left -= size * scale < most ? 0 : most;
      open += size * scale < most ? size : 0;
    }
    before = scale;
    scale = left / open;
    for (Index i = 0; i < length(sizes); ++i)
      result[i] = std::min(sizes[i] * scale, most);
  }
  return result;
}

}  // namespace jointtail
