#include "plain.h"

#include <algorithm>
#include <numeric>

namespace jointtail {
namespace {

// The running total of the weights of a smoothed record's points.
Vector reached_weights(const Group& group, Index draw) {
  Vector reached;
  double total = 0;
  for (Index point = 0; point < group.record().size(); ++point) {
    total += group.record().weight(point) *
             (draw < 0 ? 1 : group.bootstrap().weights(point)[draw]);
    reached.push_back(total);
  }
  return reached;
}

void draw_modelled(const Group& group, Index draw, Random& random,
                   Share* by_track) {
  const std::vector<Index> inputs = group.model().inputs_of(group.columns());
  Vector z(inputs.size());
  for (double& score : z) score = random.normal();
  const Index member = group.members()[random.below(kCentralMembers)];
  group.model().transform(draw < 0 ? member : fit_draw(draw), inputs, z.data(),
                          by_track);
}

// The storm whose course an event of the parametric copula takes.
Index draw_course(const Group& group, Index draw, const Share* by_track,
                  Random& random) {
  Lenders lenders{};
  Index i = 0;
  lenders[0] = group.lender(by_track, random);
  if (draw >= 0) {
    for (Index k = 1; k < kLenders; ++k)
      lenders[k] = group.lender(by_track, random);
    double left = random.uniform() * kLenders;
    while ((left -= group.favour(lenders, i, draw)) > 0 && i + 1 < kLenders)
      ++i;
  }
  return group.donors().rows[lenders[i]];
}

// It returns the point's donor.
Index draw_recorded(const Group& group, Index draw, const Vector& reached,
                    Random& random, Share* by_track) {
  const Index point = std::lower_bound(reached.begin(), reached.end(),
                                       random.uniform() * reached.back()) -
                      reached.begin();
  for (Index c = 0; c < length(group.columns()); ++c) {
    const Share share = group.record().share(point, c, random.uniform());
    by_track[group.columns()[c]] =
        draw < 0 ? share : group.bootstrap().moved(draw, c, share);
  }
  return group.record().row(point);
}

}  // namespace

Peaks plain_events(const Law& law, Index draw, Index count, Random& random) {
  std::vector<Index> columns(law.dim());
  std::iota(columns.begin(), columns.end(), 0);
  Peaks peaks = law.blank_peaks(columns, count);
  std::vector<Vector> reached;
  for (const Group& group : law.groups()) {
    reached.push_back(reached_weights(group, draw));
    if (law.storms()) break;
  }
  std::vector<Share> shares(law.tracks());
  for (Index i = 0; i < count; ++i) {
    Index donor = 0;
    for (Index g = 0; g < length(reached); ++g) {
      const Group& group = law.groups()[g];
      if (random.uniform() < group.weight(draw)) {
        draw_modelled(group, draw, random, shares.data());
        if (law.storms())
          donor = draw_course(group, draw, shares.data(), random);
      } else {
        donor = draw_recorded(group, draw, reached[g], random, shares.data());
      }
    }
    const int place = law.places()[random.below(length(law.places()))];
    law.put({shares.data(), draw, static_cast<int>(donor), place}, i, peaks);
  }
  return peaks;
}

}  // namespace jointtail
