// The one table of dependence families.
//
// Everything is written for the upper tail: u and v are probabilities of
// exceeding, so small values are extreme.
#pragma once

#include <string>

#include "../numerics/newton.h"
#include "../numerics/random.h"
#include "../numerics/types.h"

namespace jointtail {

// Elliptical probabilities are integrals. The quick rule is good to about four
// digits, which is far inside any posterior's spread.
enum class Precision { kFull, kQuick };

struct Family;

// One member of a family.
struct Copula {
  const Family* family;
  Parameters theta;
  Precision precision = Precision::kFull;

  // P(U < u, V < v), with small relative error however small it is.
  double joint(double u, double v) const;
  // The tail copula R(a, b), the limit of joint(t a, t b) / t. Either argument
  // may be infinite, and R is then the other.
  double tail(double a, double b) const;
  // One draw of `dim` exceedance probabilities; dim > 2 needs `any_dimension`.
  void draw(Random& random, Index dim, double* out) const;
  // The v at which P(V < v | U = u) is w.
  double conditional_quantile(double u, double w) const;
};

struct Family {
  using Surface = double (*)(const Copula&, double, double);
  std::string name;
  std::vector<std::string> parameters;
  Region region;
  Surface joint;
  // The rest are optional.
  Surface tail = nullptr;  // zero if absent
  // The coefficient of tail dependence where R is zero; 1/2 if absent.
  double (*eta)(const Parameters&) = nullptr;
  // Absent, draws come from the conditional quantile.
  void (*draw)(const Copula&, Random&, Index, double*) = nullptr;
  // Parameters from chi = R(1, 1): exact for one parameter, and otherwise
  // starting values. Families that have this can be fitted by least squares.
  std::vector<Parameters> (*from_chi)(double) = nullptr;
  // The stable tail dependence function in any dimension.
  double (*any_dimension)(const Copula&, const Vector&) = nullptr;
  // The conditional quantile. Absent, `joint` is differenced and inverted.
  Surface quantile = nullptr;
};

const std::vector<Family>& families();

// Throws std::invalid_argument for an unknown name.
const Family& find_family(const std::string& name);

double coefficient_eta(const Copula& copula);

}  // namespace jointtail
