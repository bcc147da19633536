// A spectral measure: weighted directions in which the columns are extreme.
//
// A bias-corrected estimate of L is a difference of counts, so it need not rise
// with its arguments, and inclusion and exclusion magnify its errors. A measure
// with positive weights has neither fault. This one takes the directions of the
// most extreme rows, and raises them to the power at which it agrees with the
// corrected estimate on the diagonal.
#pragma once

#include "../numerics/simd.h"
#include "../sample/count.h"

namespace jointtail {

class SpectralMeasure {
 public:
  // The rows within the top `depth` of some column give the directions.
  // `diagonal` is L(1, ..., 1) for kEither, and R(1, ..., 1) for kBoth.
  SpectralMeasure(const Sample& sample, double depth, Event event,
                  double diagonal, Kernel kernel);

  // L(x) or R(x). An infinite x[j] leaves that column out of R.
  double operator()(const Vector& x) const;

 private:
  void sharpen(const Vector& logs, double power, Kernel kernel);

  Event event_;
  Index rows_ = 0;
  Vector masses_;  // column after column, each summing to 1
};

}  // namespace jointtail
