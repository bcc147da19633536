// What every member of the family table can do.
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "family.h"

namespace jointtail {
namespace {

// The point of (0, limit) at which an increasing function reaches `target`.
// Bisection on the logit scale keeps relative precision at both ends.
template <typename Function>
double invert(const Function& f, double target, double limit) {
  double low = -40;
  double high = 30;
  const auto point = [=](double logit) {
    return limit / (1 + std::exp(-logit));
  };
  for (int i = 0; i < 38; ++i) {
    const double middle = (low + high) / 2;
    (f(point(middle)) < target ? low : high) = middle;
  }
  return point((low + high) / 2);
}

}  // namespace

const Family& find_family(const std::string& name) {
  for (const Family& family : families()) {
    if (family.name == name) return family;
  }
  throw std::invalid_argument("unknown family " + name);
}

double Copula::joint(double u, double v) const {
  if (u <= 0 || v <= 0) return 0;
  if (u >= 1 || v >= 1) return std::min(u, v);
  return std::min(std::max({family->joint(*this, u, v), u + v - 1, 0.0}),
                  std::min(u, v));
}

double Copula::tail(double a, double b) const {
  if (std::isinf(a) || std::isinf(b)) return std::min(a, b);
  if (a <= 0 || b <= 0 || family->tail == nullptr) return 0;
  return family->tail(*this, a, b);
}

void Copula::draw(Random& random, Index dim, double* out) const {
  if (family->draw != nullptr) {
    family->draw(*this, random, dim, out);
    return;
  }
  const std::array<double, 2> pair = draw_within(random, 1, 1);
  std::copy(pair.begin(), pair.end(), out);
}

std::array<double, 2> Copula::draw_within(Random& random, double u,
                                          double v) const {
  const double share = random.uniform();
  const double first = v >= 1 ? share * u
                              : invert([&](double s) { return joint(s, v); },
                                       share * joint(u, v), u);
  const double h = 1e-5 * std::min(first, 1 - first);
  const auto slice = [&](double t) {
    return joint(first + h, t) - joint(first - h, t);
  };
  return {first, invert(slice, random.uniform() * slice(v), v)};
}

double coefficient_eta(const Copula& copula) {
  if (copula.tail(1, 1) > 1e-14) return 1;
  return copula.family->eta == nullptr ? 0.5 : copula.family->eta(copula.theta);
}

}  // namespace jointtail
