// Integration over a finite interval.
#pragma once

#include <array>
#include <cmath>

#include "types.h"

namespace jointtail {

// The tanh-sinh rule of Takahasi and Mori (1974), whose nodes crowd towards
// both ends, where tail integrands do their changing.
template <typename Function>
double integrate(const Function& f, double from, double to) {
  struct Node {
    double offset;
    double weight;
  };
  constexpr int kNodes = 30;
  constexpr double kStep = 0.1;
  static const std::array<Node, kNodes> nodes = [] {
    std::array<Node, kNodes> table{};
    for (int i = 0; i < kNodes; ++i) {
      const double t = (i + 0.5) * kStep;
      const double offset = 1 / (1 + std::exp(kPi * std::sinh(t)));
      table[i] = {offset, kStep * kPi * std::cosh(t) * offset * (1 - offset)};
    }
    return table;
  }();
  const double width = to - from;
  double sum = 0;
  for (const Node& node : nodes) {
    const double offset = node.offset * width;
    sum += node.weight * (f(from + offset) + f(to - offset));
  }
  return sum * width;
}

// The 16-point Gauss-Legendre rule, for smooth integrands in inner loops.
template <typename Function>
double integrate_quickly(const Function& f, double from, double to) {
  constexpr std::array<double, 8> kNodes{
      0.0950125098376374, 0.2816035507792589, 0.4580167776572274,
      0.6178762444026438, 0.7554044083550030, 0.8656312023878318,
      0.9445750230732326, 0.9894009349916499};
  constexpr std::array<double, 8> kWeights{
      0.1894506104550685, 0.1826034150449236, 0.1691565193950025,
      0.1495959888165767, 0.1246289712555339, 0.0951585116824928,
      0.0622535239386479, 0.0271524594117541};
  const double middle = (from + to) / 2;
  const double half = (to - from) / 2;
  double total = 0;
  for (Index i = 0; i < length(kNodes); ++i) {
    total += kWeights[i] *
             (f(middle - half * kNodes[i]) + f(middle + half * kNodes[i]));
  }
  return total * half;
}

}  // namespace jointtail
