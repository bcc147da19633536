#include "summaries.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "special.h"

namespace jointtail {
namespace {

// std::nth_element(), after narrowing the range without branching on values,
// since a processor guesses half of such branches wrongly.
void select(Vector::iterator first, Vector::iterator nth,
            Vector::iterator last) {
  for (int round = 0; round < 20 && last - first > 3; ++round) {
    const double a = *first;
    const double b = *(last - 1);
    const double pivot = std::clamp(*nth, std::min(a, b), std::max(a, b));
    auto smaller = first;
    for (auto next = first; next != last; ++next) {
      const double value = *next;
      *next = *smaller;
      *smaller = value;
      smaller += static_cast<Index>(value < pivot);
    }
    if (smaller == first) break;
    (nth < smaller ? last : first) = smaller;
  }
  std::nth_element(first, nth, last);
}

}  // namespace

// Four running sums, so that no addition waits for the one before.
double sum(const Vector& x) {
  std::array<double, 4> parts{};
  Index i = 0;
  for (; i + 4 <= length(x); i += 4) {
    for (Index lane = 0; lane < 4; ++lane) parts[lane] += x[i + lane];
  }
  for (; i < length(x); ++i) parts[0] += x[i];
  return (parts[0] + parts[1]) + (parts[2] + parts[3]);
}

double log_sum_exp(const Vector& logs) {
  const double most = *std::max_element(logs.begin(), logs.end());
  if (std::isinf(most)) return most;
  double total = 0;
  for (const double value : logs) total += std::exp(value - most);
  return most + std::log(total);
}

double quantile(Vector& x, double p) {
  const auto end = std::partition(
      x.begin(), x.end(), [](double value) { return !std::isnan(value); });
  if (end == x.begin()) return kNaN;
  const double place = p * real(end - x.begin() - 1);
  const auto below = x.begin() + static_cast<Index>(place);
  select(x.begin(), below, end);
  const double part = place - std::floor(place);
  if (part == 0) return *below;
  const double above = *std::min_element(below + 1, end);
  return above == *below ? above : (1 - part) * *below + part * above;
}

std::vector<Index> ascending(const Vector& x) {
  std::vector<Index> order(x.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return x[a] < x[b]; });
  return order;
}

std::vector<Index> spread_over(const Vector& weights, Index count) {
  const double total = sum(weights);
  std::vector<Index> chosen(count);
  Index position = 0;
  double reached = weights[0];
  for (Index i = 0; i < count; ++i) {
    const double wanted = total * (real(i) + 0.5) / real(count);
    while (reached < wanted && position + 1 < length(weights))
      reached += weights[++position];
    chosen[i] = position;
  }
  return chosen;
}

double lattice_step(Index axis) {
  static const Vector steps = [] {
    constexpr Index kAxes = 512;
    Vector roots;
    for (int number = 2; length(roots) < kAxes; ++number) {
      int divisor = 2;
      while (divisor * divisor <= number && number % divisor != 0) ++divisor;
      if (divisor * divisor > number)
        roots.push_back(std::fmod(std::sqrt(number), 1.0));
    }
    return roots;
  }();
  return steps[axis % length(steps)];
}

Vector lattice_fractions(Index count, Index axis) {
  const double step = lattice_step(axis);
  Vector fractions(count);
  for (Index i = 0; i < count; ++i) {
    const double multiple = real(i + 1) * step;
    fractions[i] = multiple - std::floor(multiple);
  }
  Index rank = 0;
  for (const Index i : ascending(fractions))
    fractions[i] = (real(rank++) + 0.5) / real(count);
  return fractions;
}

Vector lattice_normals(Index count, Index axis) {
  Vector scores = lattice_fractions(count, axis);
  for (double& score : scores) score = -quick_normal_quantile(score);
  return scores;
}

}  // namespace jointtail
