// The posterior of one column, as the verbs query it.
#pragma once

#include <optional>

#include "../numerics/simd.h"
#include "../sample/column.h"
#include "body.h"
#include "level_table.h"
#include "tail.h"

namespace jointtail {

// A share estimated from `size` trials, moved by `noise` standard errors on the
// arcsine scale. Certainty stays as it is.
double perturb_share(double share, double size, double noise);

// How a draw's body differs from the observed one: class by class, or with
// every share moved by the draw's own noise. The points of a likelihood region
// are no random draws, and need the second.
enum class BodyError { kByClass, kByNoise };

// It keeps tables and its last result, so it must stay on one thread.
class Margin {
 public:
  // The central curve is the median of `centre`: the single estimate of a
  // classical fit, or if that is empty the draws themselves.
  Margin(Column column, std::vector<MarginDraw> draws,
         std::vector<MarginDraw> centre, BodyError body_error, Kernel kernel);

  const Column& column() const { return column_; }
  Index draws() const { return length(draws_); }

  // P(X > x), and the level exceeded with probability p, in one draw.
  double survival(Index draw, double x) const;
  double level(Index draw, double p) const;

  // The same on the central curve, and its end point, which may be infinite.
  double central_survival(double x) const;
  double central_level(double p) const;
  double end_point() const { return end_point_; }
  // central_level() from a table, for many values of p.
  double quick_central_level(double p) const {
    if (!quick_) tabulate();
    return quick_->holds(p) ? (*quick_)(p) : interpolated_level(p);
  }

 private:
  void find_decays(double x) const;
  double observed_level(const MarginDraw& draw, double p) const;
  const Body& body(Index draw) const;
  double open_quantile(Vector values) const;
  void tabulate() const;
  double interpolated_level(double p) const;

  Column column_;
  std::vector<MarginDraw> draws_;
  std::vector<MarginDraw> centre_;
  bool averaged_;
  BodyError body_error_;
  Kernel kernel_;
  double end_point_ = kInf;
  // For each of `centre_`, the chance of passing `decayed_at_` from its
  // threshold.
  mutable Vector decays_;
  mutable double decayed_at_ = kNaN;
  mutable double central_there_ = kNaN;
  // Made when first needed: asinh((level - origin) / unit) at each node.
  mutable Vector table_;
  mutable double first_share_ = 0;
  mutable double origin_ = 0;
  mutable double unit_ = 1;
  mutable std::optional<LevelTable> quick_;
  mutable std::vector<Body> bodies_;
  mutable Vector sorted_;  // the column from the top, made with the bodies
};

}  // namespace jointtail
