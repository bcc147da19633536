#include "bins.h"

#include <algorithm>
#include <cmath>

#include "constants.h"

namespace jointtail {
namespace {

// Values that differ by rounding error alone, such as traces near 1e-16 beside
// zeros, are tied.
constexpr double kResolution = 1e-12;

Index tied_at_top(const Column& column) {
  const double span = column.top(0) - column.top(column.varying() / 2);
  return std::max(column.run_at(0).end,
                  column.count_above(column.top(0) - kResolution * span));
}

// Whether most of the values that are tied with one are censored.
bool is_cap(const Column& column, Index position) {
  const Column::Run run = column.run_at(position);
  return column.censored_at((run.above + run.end - 1) / 2);
}

// The end of the top bin. The size of a lone largest value is noisy, so its bin
// is wide. Tied ones show that nothing rounds to the next step, unless a single
// cluster could hold them all.
double closing_edge(const Column& column, double inflation) {
  if (column.censored_at(0)) return kInf;
  const double largest = column.top(0);
  const Index tied = tied_at_top(column);
  if (real(tied - 1) > kLongestCluster * (inflation - 1))
    return largest + (largest - column.top(tied)) / 2;
  const Index eighth =
      std::min<Index>(std::lround(7 * inflation), column.size() - 1);
  return largest + kLargestRoom * (largest - column.top(eighth));
}

}  // namespace

double copy_factor(const Column& column, Index above, Index end) {
  return (real(end - above) * column.mean_copies(0, above) +
          real(above) * column.mean_copies(above, end)) /
         real(end);
}

std::vector<Bin> tail_bins(const Column& column, Index depth,
                           double inflation) {
  std::vector<Bin> bins;
  // An edge goes midway between two distinct values, which also suits rounded
  // ones. It goes exactly on a cap, whose censored values then pass it.
  const auto add_edge = [&](Index above) {
    if (above < 1 || (!bins.empty() && above >= bins.back().above)) return;
    const double upper = column.top(above - 1);
    const double edge =
        is_cap(column, above - 1) ? upper : column.top(above) / 2 + upper / 2;
    if (bins.empty() ||
        edge - bins.back().edge > kResolution * (edge - bins[0].edge))
      bins.push_back({edge, above, 0, 0});
  };
  const Index first_run = tied_at_top(column);
  if (first_run == column.size()) return bins;
  // A cap that fills the top is stepped over.
  const double deepest =
      real(std::min(std::max(depth, 2 * first_run), column.size() - 1));
  for (int step = 0; deepest * std::exp2(-0.5 * step) >= 1; ++step) {
    const Index wanted = std::lround(deepest * std::exp2(-0.5 * step));
    const Column::Run run = column.run_at(wanted);
    if (run.above < wanted && run.end < column.size() && is_cap(column, wanted))
      add_edge(run.end);
    add_edge(run.above);
  }
  add_edge(first_run);
  bins.push_back(
      {closing_edge(column, inflation * column.copies_at(0)), 0, 0, 0});
  for (Index i = 0; i + 1 < length(bins); ++i) {
    Bin& bin = bins[i];
    bin.passed = real(bins[i + 1].above);
    for (Index position = bins[i + 1].above; position < bin.above; ++position) {
      if (column.censored_at(position)) {
        bin.passed +=
            (column.top(position) - bin.edge) / (bins[i + 1].edge - bin.edge);
      } else {
        ++bin.stopped;
      }
    }
    const double factor = copy_factor(column, bins[i + 1].above, bin.above);
    bin.stopped /= factor;
    bin.passed /= factor;
  }
  return bins;
}

}  // namespace jointtail
