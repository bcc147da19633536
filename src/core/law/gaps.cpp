#include "gaps.h"

#include <algorithm>
#include <cmath>

#include "../numerics/special.h"
#include "constants.h"

namespace jointtail {

void open_gaps(const Column& column, double events, double* scores,
               Index count) {
  const Index bins =
      std::min(static_cast<Index>(events / kFewestInGapBin), kMostGapBins);
  if (bins < 3) return;
  // The edges run from the top down, and tied values make only one.
  Vector edges;
  Vector densities;
  double reached = 0;
  for (Index bin = 0; bin <= bins; ++bin) {
    const Index position = column.position_of(real(bin) / real(bins));
    const double edge = column.top(position);
    if (bin > 0 && edge == edges.back()) continue;
    const Column::Run run = column.run_at(position);
    const double share = (column.share(run.above) + column.share(run.end)) / 2;
    if (bin > 0) densities.push_back((share - reached) / (edges.back() - edge));
    edges.push_back(edge);
    reached = share;
  }

  // Each bin is filled to the lower of the highest densities on its two sides.
  const double surely = 1 - kGapErrors * std::sqrt(real(bins) / events);
  Vector added{0};
  for (auto own = densities.begin(); own != densities.end(); ++own) {
    const double level = std::min(*std::max_element(densities.begin(), own + 1),
                                  *std::max_element(own, densities.end()));
    const Index bin = own - densities.begin();
    added.push_back(added.back() + std::max(surely * level - *own, 0.0) *
                                       (edges[bin] - edges[bin + 1]));
  }
  if (added.back() == 0) return;

  // The filling is at most as heavy as the record.
  const double filling = std::min(added.back(), 1.0);
  for (Index i = 0; i < count; ++i) {
    const double share = normal_survival(scores[i]);
    const double value = column.top(column.position_of(share));
    Index bin = 0;
    while (bin + 2 < length(edges) && value < edges[bin + 1]) ++bin;
    const double part = (edges[bin] - value) / (edges[bin] - edges[bin + 1]);
    const double above = added[bin] + part * (added[bin + 1] - added[bin]);
    scores[i] = quick_normal_quantile((share + above * filling / added.back()) /
                                      (1 + filling));
  }
}

}  // namespace jointtail
