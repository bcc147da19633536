#include "effect.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "atom.h"

namespace jointtail {

void Effect::find_move(Index draw, Index context) const {
  const Regression& fit = *regression;
  const double* x = fit.design + context * fit.width;
  const auto dot = [x](const double* coefficients, Index count) {
    return std::inner_product(x, x + count, coefficients, 0.0);
  };
  const double* origin = fit.coefficients[draw + 1].data();
  const double scale = dot(origin + 1 + fit.terms, fit.width);
  const Index flag = 1 + fit.terms + fit.width;
  const bool linear = flag < length(fit.coefficients[0]) && origin[flag] != 0;
  last_move.stretch = linear ? linear_scale(scale) : std::exp(scale);
  last_move.origin = *origin;
  last_move.image = *origin + fit.offsets[context] + dot(origin + 1, fit.terms);
  if (moves_atom()) {
    const double* odds = fit.above_atom[draw + 1].data();
    last_move.share_factor = chance_above_atom(*odds + dot(odds + 1, fit.terms),
                                               fit.above_atom[0].back()) /
                             fit.share_above;
  }
  moved_at = {draw, context};
}

double Effect::residual(Index draw, Index context, double value) const {
  if (value < std::max(atom, lowest)) return -kInf;
  if (value >= highest) return kInf;
  if (value == atom) return atom_residual;
  // A whole number stands for the values that round to it.
  if (whole) value = std::min(std::floor(value) + 0.5, highest);
  if (bent) value = -std::log(highest - value);
  if (!regression) return value;
  return std::max(move(draw, context).residual(value), atom_residual);
}

double Side::survival(Index draw, Index context, double value) const {
  if (std::isinf(value)) return value < 0 ? 1 : 0;
  const double x = effect.residual(draw, context, value);
  if (x == -kInf) return 1;
  const double p =
      draw == kCentral ? margin.central_survival(x) : margin.survival(draw, x);
  return std::min(p * effect.share_factor(draw, context), 1.0);
}

double Side::level(Index draw, Index context, double p) const {
  const double own = std::min(p / effect.share_factor(draw, context), 1.0);
  return effect.value(
      draw, context,
      draw == kCentral ? margin.central_level(own) : margin.level(draw, own));
}

}  // namespace jointtail
