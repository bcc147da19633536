// Integration over a finite interval.
#pragma once

#include <array>
#include <cmath>

#include "sample.h"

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

}  // namespace jointtail
