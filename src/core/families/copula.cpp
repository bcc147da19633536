// What every member of the family table can do.
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "family.h"

namespace jointtail {
namespace {

// The point of (0, 1) at which an increasing function reaches `target`.
// Bisection on the logit scale keeps relative precision at both ends.
template <typename Function>
double invert(const Function& f, double target) {
  double low = -40;
  double high = 30;
  const auto point = [](double logit) { return 1 / (1 + std::exp(-logit)); };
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
  out[0] = random.uniform();
  out[1] = conditional_quantile(out[0], random.uniform());
}

double Copula::conditional_quantile(double u, double w) const {
  if (family->quantile != nullptr) return family->quantile(*this, u, w);
  const double h = 1e-5 * std::min(u, 1 - u);
  const auto slice = [&](double v) {
    return joint(u + h, v) - joint(u - h, v);
  };
  return invert(slice, w * slice(1));
}

double coefficient_eta(const Copula& copula) {
  if (copula.tail(1, 1) > 1e-14) return 1;
  return copula.family->eta == nullptr ? 0.5 : copula.family->eta(copula.theta);
}

}  // namespace jointtail
