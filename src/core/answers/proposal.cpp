#include "proposal.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "../numerics/special.h"
#include "../numerics/summaries.h"

namespace jointtail {
namespace {

// Shares of the mixture that adapting leaves alone. They bound every weight,
// and keep looking for parts of the region that the points so far have missed.
constexpr double kPlainShare = 0.08;
constexpr double kSearchShare = 0.1;
// The share that stops halfway, among the milder events that the record holds.
constexpr double kMilderShare = 0.17;

Component toward(const Vector& target, double spread, double weight) {
  Component component{{}, 0, spread, weight};
  for (const double value : target) component.distance += value * value;
  component.distance = std::sqrt(component.distance);
  for (Index i = 0; i < length(target); ++i) {
    if (target[i] != 0)
      component.direction.emplace_back(i, target[i] / component.distance);
  }
  if (component.direction.empty()) component.spread = 1;
  return component;
}

double along(const Component& component, const double* z, Index stride) {
  double total = 0;
  for (const auto& [input, part] : component.direction)
    total += part * z[input * stride];
  return total;
}

// The inputs that stand out in a point, and roughly by how much. Points that
// agree in these reached the region in the same way.
std::array<Index, 3> route(const double* z, Index stride,
                           const std::vector<Index>& relevant) {
  Index first = -1;
  Index second = -1;
  const auto size = [&](Index input) {
    return input < 0 ? 0 : std::abs(z[input * stride]);
  };
  for (const Index input : relevant) {
    if (size(input) > size(second)) second = input;
    if (size(second) > size(first)) std::swap(first, second);
  }
  const auto code = [&](Index input) {
    return input < 0 ? -1
                     : 2 * input + static_cast<Index>(z[input * stride] < 0);
  };
  const double chance = relevant.size() <= 6 ? 1.2 : 3;
  if (size(second) < chance) return {code(first), -1, 0};
  return {code(first), code(second),
          static_cast<Index>(size(second) > 0.6 * size(first))};
}

// Flattens the importance until a few dozen points share it.
Vector flattened(const double* importance, Index count) {
  constexpr double kPoints = 40;
  Vector weights(importance, importance + count);
  const double most = *std::max_element(weights.begin(), weights.end());
  for (double& weight : weights) weight /= most;
  for (int pass = 0; pass < 8; ++pass) {
    double squares = 0;
    for (const double weight : weights) squares += weight * weight;
    if (square(sum(weights)) >= kPoints * squares) break;
    for (double& weight : weights) weight = std::pow(weight, 0.7);
  }
  return weights;
}

}  // namespace

Proposal::Proposal(Index inputs, const std::vector<Index>& relevant)
    : inputs_(inputs), relevant_(relevant) {
  const auto add = [&](const Vector& target, double distance, double weight) {
    components_.push_back(toward(target, 2.2, weight));
    components_.back().distance = distance;
  };
  const auto count = real(length(relevant));
  components_.push_back({{}, 0, 1, 0.15});
  Vector all(inputs, 0.0);
  for (const Index input : relevant) {
    Vector axis(inputs, 0.0);
    axis[input] = all[input] = 1;
    add(axis, 4, 0.35 / count);
    add(axis, -3, 0.1 / count);
  }
  add(all, 3 + 2 * std::sqrt(count), 0.1);
  add(all, 4, 0.1);
  constexpr Index kSlanted = 16;
  for (Index k = 1; k <= kSlanted; ++k) {
    Vector slant(inputs, 0.0);
    for (const Index input : relevant)
      slant[input] = 0.4 + quick_normal_quantile(
                               std::fmod(real(k) * lattice_step(input), 1.0));
    add(slant, 5, 0.2 / kSlanted);
  }
}

void Proposal::adapt(const double* z, const double* importance, Index count) {
  if (std::none_of(importance, importance + count,
                   [](double value) { return value > 0; }))
    return;
  const Vector weights = flattened(importance, count);
  const double total = sum(weights);
  std::map<std::array<Index, 3>, std::vector<Index>> routes;
  for (Index i = 0; i < count; ++i) {
    if (weights[i] > 1e-9) routes[route(z + i, count, relevant_)].push_back(i);
  }
  std::vector<Component> found;
  for (const auto& entry : routes) {
    const std::vector<Index>& points = entry.second;
    const auto mean_of = [&](const auto& value) {
      double mass = 0;
      double mean = 0;
      for (const Index i : points) {
        mass += weights[i];
        mean += weights[i] * value(i);
      }
      return mean / mass;
    };
    double mass = 0;
    for (const Index i : points) mass += weights[i];
    if (mass < 0.01 * total / real(length(relevant_))) continue;
    // Among many inputs, a mean within its noise would only spoil the weights.
    const double noise =
        relevant_.size() <= 6
            ? 0
            : 2 * std::sqrt(mean_of([&](Index i) { return weights[i]; }) /
                            mass);
    Vector target(inputs_, 0.0);
    for (const Index input : relevant_) {
      const double mean =
          mean_of([&](Index i) { return z[input * count + i]; });
      target[input] = std::abs(mean) > noise ? mean : 0;
    }
    Component component = toward(target, 1, mass);
    const double variance = mean_of([&](Index i) {
      return square(along(component, z + i, count) - component.distance);
    });
    component.spread = std::sqrt(std::max(variance, 1.0));
    found.push_back(std::move(component));
  }
  std::stable_sort(found.begin(), found.end(),
                   [](const Component& a, const Component& b) {
                     return a.weight > b.weight;
                   });
  found.resize(std::min(found.size(), 2 * relevant_.size() + 4));
  double kept = 0;
  for (const Component& component : found) kept += component.weight;

  components_ = {{{}, 0, 1, kPlainShare}};
  for (const Index input : relevant_)
    components_.push_back(
        {{{input, 1}}, 3.5, 2.2, kSearchShare / real(length(relevant_))});
  for (Component& component : found) {
    Component milder = component;
    milder.distance /= 2;
    milder.weight *= kMilderShare / kept;
    components_.push_back(std::move(milder));
    component.weight *= (1 - kPlainShare - kSearchShare - kMilderShare) / kept;
    components_.push_back(std::move(component));
  }
}

void Proposal::stretch(double share) {
  for (Component& component : components_)
    component.spread = std::hypot(component.spread, share * component.distance);
}

void Proposal::dilute(double share) {
  for (Component& component : components_) component.weight *= 1 - share;
  components_[0].weight += share;
}

// A Kronecker sequence with a random shift, dealt out to the components in
// runs.
void Proposal::draw(Random& random, Index count, Index stride, double* z,
                    double* weights) const {
  for (Index input = 0; input < inputs_; ++input) {
    const double step = lattice_step(input);
    double fraction = random.uniform();
    for (Index i = 0; i < count; ++i) {
      fraction += step;
      if (fraction >= 1) fraction -= 1;
      z[input * stride + i] = quick_normal_quantile(std::max(fraction, 1e-16));
    }
  }
  const double offset = random.uniform();
  Index chosen = 0;
  double reached = components_[0].weight;
  for (Index i = 0; i < count; ++i) {
    while (reached < (real(i) + offset) / real(count) &&
           chosen + 1 < length(components_)) {
      reached += components_[++chosen].weight;
    }
    const Component& own = components_[chosen];
    const double move =
        own.distance + (own.spread - 1) * along(own, z + i, stride);
    for (const auto& [input, part] : own.direction)
      z[input * stride + i] += move * part;
    double density = 0;
    for (const Component& component : components_) {
      const double s = along(component, z + i, stride);
      const double exponent =
          (s * s - square((s - component.distance) / component.spread)) / 2;
      if (exponent > -12)
        density += component.weight / component.spread * std::exp(exponent);
    }
    weights[i] = 1 / density;
  }
}

}  // namespace jointtail
