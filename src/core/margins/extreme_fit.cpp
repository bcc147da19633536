#include "extreme_fit.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "../numerics/special.h"
#include "../numerics/summaries.h"
#include "constants.h"

namespace jointtail {
namespace {

// A value less the median, with its weight as an exact value, as a limit that
// years without a record stayed below, and as a level that a year passed.
struct Point {
  double excess;
  double exact;
  double limit;
  double passed = 0;
};

Point point_at(const Column& column, Index i, double median) {
  const double weight = 1 / column.copies_at(i);
  if (column.censored_at(i)) return {column.top(i) - median, 0, 0, weight};
  return {column.top(i) - median, weight, 0};
}

// A row that stands for several years is one year's value, and says of the
// others only that they were below the next mark. It is empty if the copies do
// not fall with the value, as when another column was the truncated one.
std::vector<Point> points_of(const Column& column, double median) {
  std::vector<Point> points;
  std::vector<Index> marks;
  for (Index i = 0; i < column.size(); ++i) {
    const double copies = column.copies_at(i);
    const double before = i > 0 ? column.copies_at(i - 1) : 1;
    if (copies < before - 1e-9 || (i == 0 && copies > 1 + 1e-9)) return {};
    if (copies > before + 1e-9) {
      marks.push_back(length(points));
      points.push_back(
          {(column.top(i - 1) + column.top(i)) / 2 - median, 0, 0});
    }
    points.push_back(point_at(column, i, median));
    if (!marks.empty()) points[marks.back()].limit += 1 - 1 / copies;
  }
  return points;
}

// The same where the marks are known: a censored likelihood.
std::vector<Point> points_of(const Column& column, double median,
                             const std::vector<Unrecorded>& history) {
  if (history.empty()) return points_of(column, median);
  std::vector<Point> points;
  for (Index i = 0; i < column.size(); ++i)
    points.push_back(point_at(column, i, median));
  for (const Unrecorded& period : history)
    points.push_back({period.level - median, 0, period.count});
  return points;
}

// The peaks a year beyond the median have a gamma posterior, with the rate
// `exposure`, so the grid needs only their shape and scale.
struct Cell {
  double shape;
  double scale;
  double exposure;
  double log_weight;
};

// Minus the log of the peaks beyond a point, as a share of those beyond the
// median. NaN outside the law's range.
double decay(double excess, double shape, double scale) {
  const double z = shape * excess / scale;
  return z > -1 ? std::log1p(z) / shape : kNaN;
}

Cell cell_at(const std::vector<Point>& points, double shape, double scale,
             double power, const ShapePrior& prior) {
  double count = 0;
  double exposure = 0;
  double logs = 0;
  for (const Point& point : points) {
    const double own = decay(point.excess, shape, scale);
    // A limit beyond the law's end is sure to hold.
    if (std::isnan(own) && point.exact + point.passed == 0 && point.excess > 0)
      continue;
    // With m peaks beyond a level, a year passes it with 1 - exp(-m). Above the
    // median that is m exp(-m / 2) to within 2%, which keeps the gamma form.
    count += point.exact + point.passed;
    exposure += (point.exact + point.limit + point.passed / 2) * std::exp(-own);
    logs -= point.exact * ((1 + shape) * own + std::log(scale)) +
            point.passed * own;
  }
  const double log_weight = power * (logs - count * std::log(exposure)) -
                            square((shape - prior.mean) / prior.sd) / 2;
  return {shape, scale, exposure, std::isnan(log_weight) ? -kInf : log_weight};
}

// The grid is narrowed about the posterior, from a wide start.
std::vector<Cell> grid_of(const std::vector<Point>& points, double unit,
                          double power,
                          const std::optional<ShapePrior>& known) {
  constexpr Index kSide = 30;
  constexpr double kNegligible = 8;
  std::array<double, 4> box{-0.7, 0.9, std::log(unit / 5), std::log(5 * unit)};
  const ShapePrior prior =
      known.value_or(ShapePrior{kExtremeShapeMean, kExtremeShapeSd, false});
  if (known) {
    box[0] = std::max(prior.mean - kPriorReach * prior.sd, -1.2);
    box[1] = prior.mean + kPriorReach * prior.sd;
  }
  std::vector<Cell> cells;
  for (int pass = 0; pass < 3; ++pass) {
    const double shape_step = (box[1] - box[0]) / kSide;
    const double scale_step = (box[3] - box[2]) / kSide;
    cells.clear();
    double best = -kInf;
    for (Index i = 0; i < kSide; ++i) {
      for (Index j = 0; j < kSide; ++j) {
        cells.push_back(cell_at(
            points, box[0] + shape_step * (real(i) + 0.5) + 1e-9,
            std::exp(box[2] + scale_step * (real(j) + 0.5)), power, prior));
        best = std::max(best, cells.back().log_weight);
      }
    }
    if (best == -kInf) return {};
    box = {kInf, -kInf, kInf, -kInf};
    for (const Cell& cell : cells) {
      if (cell.log_weight < best - kNegligible) continue;
      box = {std::min(box[0], cell.shape - shape_step),
             std::max(box[1], cell.shape + shape_step),
             std::min(box[2], std::log(cell.scale) - scale_step),
             std::max(box[3], std::log(cell.scale) + scale_step)};
    }
  }
  return cells;
}

// Close to Anderson and Darling's statistic. Tied values count at their middle.
double misfit_of(const Column& column, double median, const Cell& cell,
                 double peaks) {
  double total = 0;
  for (Index i = 0; i < column.size(); ++i) {
    if (column.censored_at(i)) continue;
    const Column::Run run = column.run_at(i);
    const double seen = real(run.above + run.end) / real(2 * column.size());
    const double fitted =
        -std::expm1(-peaks * std::exp(-decay(column.top(i) - median, cell.shape,
                                             cell.scale)));
    const double middle = (seen + fitted) / 2;
    total +=
        square(fitted - seen) / (middle * (1 - middle)) / column.copies_at(i);
  }
  return total;
}

}  // namespace

std::vector<MarginDraw> extreme_draws(const Column& column, double inflation,
                                      const Knowledge& known) {
  const Index size = column.size();
  const double median = column.top(size / 2);
  const double least = column.top(size - 1);
  const double spread = column.top(size / 4) - column.top(3 * size / 4);
  const std::vector<Point> points = points_of(column, median, known.history);
  if (points.empty() || !(spread > 0) || 10 * column.varying() < 9 * size)
    return {};
  // Many censored values, or low ones, leave the ranks in doubt.
  double passed = 0;
  for (const Point& point : points) {
    if (point.passed > 0 && point.excess < 0) return {};
    passed += point.passed;
  }
  if (5 * passed > real(size)) return {};
  // A Gumbel law's quartiles are 1.57 scales apart.
  std::vector<Cell> cells =
      grid_of(points, spread / 1.57, 1 / inflation, known.shape);
  if (cells.empty()) return {};
  double count = passed;
  for (const Point& point : points) count += point.exact;
  const Cell best = *std::max_element(
      cells.begin(), cells.end(),
      [](const Cell& a, const Cell& b) { return a.log_weight < b.log_weight; });
  const double misfit =
      misfit_of(column, median, best, count / best.exposure) / inflation;
  const Index draws =
      std::lround(kDraws *
                  (known.shape && known.shape->stated ? kStatedExtremeWeight
                                                      : kExtremeWeight) *
                  ramp(misfit, kExtremeRejected, kExtremeDoubted));
  if (draws == 0) return {};
  Vector weights;
  for (const Cell& cell : cells)
    weights.push_back(std::exp(cell.log_weight - best.log_weight));
  const Vector noise = lattice_normals(draws, 1);
  std::vector<MarginDraw> result;
  for (const Index i : spread_over(weights, draws)) {
    const Cell& cell = cells[i];
    const double peaks = count / cell.exposure *
                         gamma_ratio(noise[length(result)], count / inflation);
    // The law is stated from the least value up, where nearly every year passes
    // it.
    const double base = std::min(
        peaks * std::exp(-decay(least - median, cell.shape, cell.scale)),
        700.0);
    result.push_back(
        {{TailKind::kExtreme, cell.scale + cell.shape * (least - median),
          cell.shape, base},
         least,
         -std::expm1(-base),
         0});
  }
  return result;
}

}  // namespace jointtail
