// One model of a tail, by its cumulative hazard above a threshold.
#pragma once

#include <algorithm>
#include <cmath>

#include "../numerics/special.h"

namespace jointtail {

enum class TailKind { kPareto, kWeibull, kExtreme };

// At the scaled excess z = y / scale, the cumulative hazard is
//   generalised Pareto:   log(1 + shape z) / shape
//   generalised Weibull:  base ((1 + shape z / base)^(1 / shape) - 1)
// where `base` is the hazard already spent at the threshold. The second follows
// normal, gamma and Weibull tails without inventing an end point.
//
// The third kind is the generalised extreme-value law of a yearly maximum. Its
// peaks have the generalised Pareto tail, and `base` of them pass the threshold
// in a mean year.
struct Tail {
  TailKind kind;
  double scale;
  double shape;
  double base;

  double hazard(double excess) const {
    const double z = excess / scale;
    // A hazard needs only absolute accuracy, and log() and exp() are much the
    // faster of their kind.
    if (kind == TailKind::kWeibull)
      return base * (std::exp(std::log(1 + shape * z / base) / shape) - 1);
    const double pareto =
        std::abs(shape) < 1e-3
            ? (shape == 0 ? z : std::log1p(std::max(shape * z, -1.0)) / shape)
            : (shape * z <= -1 ? kInf : std::log(1 + shape * z) / shape);
    if (kind == TailKind::kPareto) return pareto;
    return -std::log(std::expm1(-base * std::exp(-pareto)) / std::expm1(-base));
  }
  // The inverse of hazard().
  double excess(double hazard) const {
    if (kind == TailKind::kWeibull) {
      return scale * base * quick_expm1(shape * quick_log1p(hazard / base)) /
             shape;
    }
    if (kind == TailKind::kExtreme)
      hazard = std::log(
          -base / std::log1p(std::max(std::expm1(-base) * std::exp(-hazard),
                                      -1 + 1e-15)));
    return scale * (shape == 0 ? hazard : quick_expm1(shape * hazard) / shape);
  }
};

// One draw of a margin. `rate` is the share above `threshold`: the observed
// one, moved by `noise` standard errors. Below it are the observed values.
struct MarginDraw {
  Tail tail;
  double threshold;
  double rate;
  double noise;
};

}  // namespace jointtail
