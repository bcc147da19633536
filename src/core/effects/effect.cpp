#include "effect.h"

#include <algorithm>
#include <cmath>

namespace jointtail {

double Effect::residual(Index draw, Index context, double value) const {
  if (value < std::max(atom, lowest)) return -kInf;
  if (value >= highest) return kInf;
  if (value == atom) return atom_residual;
  // A whole number stands for the values that round to it.
  if (whole) value = std::min(std::floor(value) + 0.5, highest);
  if (bent) value = -std::log(highest - value);
  if (shift.empty()) return value;
  return std::max(
      (value - shift[context][draw + 1]) / stretch[context][draw + 1],
      atom_residual);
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
