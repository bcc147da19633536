#include "proposal.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "../numerics/special.h"
#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

// With more inputs than this, some stand out in every point by chance.
constexpr Index kFewInputs = 6;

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

double along(const Component& component, const double* z) {
  double total = 0;
  for (const auto& [input, part] : component.direction)
    total += part * z[input];
  return total;
}

// The inputs that stand out in a point, and roughly by how much. Points that
// agree in these reached the region in the same way.
std::array<Index, 3> route(const double* z, Index inputs) {
  Index first = -1;
  Index second = -1;
  const auto size = [&](Index input) {
    return input < 0 ? 0 : std::abs(z[input]);
  };
  for (Index input = 0; input < inputs; ++input) {
    if (size(input) > size(second)) second = input;
    if (size(second) > size(first)) std::swap(first, second);
  }
  const auto code = [&](Index input) {
    return input < 0 ? -1 : 2 * input + static_cast<Index>(z[input] < 0);
  };
  if (size(second) < (inputs <= kFewInputs ? 1.2 : 3))
    return {code(first), -1, 0};
  return {code(first), code(second),
          static_cast<Index>(size(second) > 0.6 * size(first))};
}

// Tempers the importance until a few dozen points share it.
Vector tempered(Vector weights) {
  constexpr double kPoints = 40;
  const double most = *std::max_element(weights.begin(), weights.end());
  for (double& weight : weights) weight /= most;
  for (int pass = 0; pass < 8; ++pass) {
    double squares = 0;
    for (const double weight : weights) squares += weight * weight;
    if (square(sum(weights)) >= kPoints * squares) break;
    for (double& weight : weights)
      weight = weight > 0 ? std::pow(weight, 0.7) : 0;
  }
  return weights;
}

// The component that fits some weighted `points` of z.
Component fitted(const Vector& z, Index inputs, const Vector& weights,
                 const std::vector<Index>& points) {
  double mass = 0;
  double squares = 0;
  Vector target(inputs, 0.0);
  for (const Index i : points) {
    mass += weights[i];
    squares += square(weights[i]);
    for (Index k = 0; k < inputs; ++k)
      target[k] += weights[i] * z[i * inputs + k];
  }
  // Among many inputs, a mean within its noise would only spoil the weights.
  const double noise = inputs <= kFewInputs ? 0 : 2 * std::sqrt(squares) / mass;
  for (double& mean : target)
    mean = std::abs(mean / mass) > noise ? mean / mass : 0;
  Component component = toward(target, 1, mass);
  double variance = 0;
  for (const Index i : points) {
    variance += weights[i] / mass *
                square(along(component, &z[i * inputs]) - component.distance);
  }
  // It is narrow only where many points say so.
  if (!component.direction.empty())
    component.spread = std::sqrt(std::max(
        variance, 0.4 + 0.6 * std::min(20 * squares / square(mass), 1.0)));
  return component;
}

}  // namespace

Proposal::Proposal(Index inputs) : inputs_(inputs) {
  const auto add = [&](const Vector& target, double distance, double weight) {
    components_.push_back(toward(target, 2.2, weight));
    components_.back().distance = distance;
  };
  const double count = real(inputs);
  components_.push_back({{}, 0, 1, 0.15});
  for (Index input = 0; input < inputs; ++input) {
    Vector axis(inputs, 0.0);
    axis[input] = 1;
    add(axis, 4, 0.3 / count);
    add(axis, -3.5, 0.13 / count);
  }
  const Vector all(inputs, 1.0);
  add(all, 3 + 2 * std::sqrt(count), 0.1);
  add(all, 4, 0.08);
  add(all, -2 - 2 * std::sqrt(count), 0.04);
  constexpr Index kSlanted = 16;
  for (Index k = 1; k <= kSlanted; ++k) {
    Vector slant(inputs);
    for (Index input = 0; input < inputs; ++input) {
      slant[input] = 0.4 + quick_normal_quantile(
                               std::fmod(real(k) * lattice_step(input), 1.0));
    }
    add(slant, 5, 0.2 / kSlanted);
  }
}

bool Proposal::adapt(const Vector& z, const Vector& importance) {
  if (!(sum(importance) > 0)) return false;
  const Vector weights = tempered(importance);
  std::map<std::array<Index, 3>, std::vector<Index>> routes;
  for (Index i = 0; i < length(weights); ++i) {
    if (weights[i] > 1e-9) routes[route(&z[i * inputs_], inputs_)].push_back(i);
  }
  std::vector<Component> found;
  const double least = 0.005 * sum(weights) / real(inputs_);
  for (const auto& entry : routes) {
    Component component = fitted(z, inputs_, weights, entry.second);
    if (component.weight >= least) found.push_back(std::move(component));
  }
  if (found.empty()) return false;
  std::stable_sort(found.begin(), found.end(),
                   [](const Component& a, const Component& b) {
                     return a.weight > b.weight;
                   });
  found.resize(std::min(length(found), 2 * inputs_ + 8));
  double kept = 0;
  for (const Component& component : found) kept += component.weight;

  components_ = {{{}, 0, 1, kPlainShare}};
  for (Index input = 0; input < inputs_; ++input)
    components_.push_back({{{input, 1}}, 0, 3.5, kSearchShare / real(inputs_)});
  for (Component& component : found) {
    Component milder = component;
    milder.distance *= 0.6;
    milder.spread = component.direction.empty() ? 1 : 1.3;
    milder.weight *= kMilderShare / kept;
    components_.push_back(std::move(milder));
    component.weight *= (1 - kPlainShare - kSearchShare - kMilderShare) / kept;
    components_.push_back(std::move(component));
  }
  return true;
}

double Proposal::ratio(const double* z) const {
  double total = 0;
  for (const Component& component : components_) {
    const double s = along(component, z);
    const double exponent =
        (s * s - square((s - component.distance) / component.spread)) / 2;
    // The plain component alone gives more than 0.05.
    if (exponent > -9)
      total += component.weight / component.spread * std::exp(exponent);
  }
  return total;
}

// A Kronecker sequence with a random shift, dealt out to the components in
// runs.
void Proposal::draw(Random& random, Index count, double* z,
                    double* weights) const {
  for (Index input = 0; input < inputs_; ++input) {
    const double step = lattice_step(input);
    double fraction = random.uniform();
    for (Index i = 0; i < count; ++i) {
      fraction += step;
      fraction -= static_cast<double>(fraction >= 1);
      z[i * inputs_ + input] = quick_normal_quantile(std::max(fraction, 1e-16));
    }
  }
  const double offset = random.uniform();
  Index chosen = 0;
  double reached = components_[0].weight;
  for (Index i = 0; i < count; ++i, z += inputs_) {
    while (reached < (real(i) + offset) / real(count) &&
           chosen + 1 < length(components_)) {
      reached += components_[++chosen].weight;
    }
    const Component& own = components_[chosen];
    const double move = own.distance + (own.spread - 1) * along(own, z);
    for (const auto& [input, part] : own.direction) z[input] += move * part;
    weights[i] = 1 / ratio(z);
  }
}

}  // namespace jointtail
