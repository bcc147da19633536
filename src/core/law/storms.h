// The record's storms, each with its course in time.
//
// A storm is a stretch of consecutive rows, calm included, so every row is in
// one. A column with both tails has a second track, which holds minus its
// values, and so every storm has a peak on each track.
#pragma once

#include <algorithm>

#include "../numerics/summaries.h"
#include "../sample/sample.h"

namespace jointtail {

// A view of the rows' values, track after track, with none missing.
struct Tracks {
  Index rows;
  Index count;
  const double* values;

  double value(Index row, Index track) const {
    return values[track * rows + row];
  }
};

// Some rows of each storm, and the number of rows that each stands for.
struct Outline {
  std::vector<int> starts;  // of each storm in `rows`, and then their end
  std::vector<int> rows;
  Vector spans;
};

// An outline is dense where any high row of a storm could be the one that
// counts: under a tide, or where a question cuts through the storm.
enum class Detail { kUsual, kDense };

// A few rows for each storm: those that are its most extreme in some direction,
// and a systematic sample of the others that favours the high ones. `all` has
// every row, and the first `columns` tracks are the columns themselves.
Outline thinned_outline(const Tracks& tracks, Index columns,
                        const Vector& middles, const Outline& all,
                        Detail detail);

// For each track in turn, the row of each storm's peak.
std::vector<int> peak_rows(const Tracks& tracks,
                           const std::vector<int>& starts);

// The rising map that takes one track of a storm from its old peak to a new
// one, and leaves its calm as it is.
class Stretch {
 public:
  Stretch(double old_peak, double new_peak, double middle, double least,
          double part) {
    const double lower = std::min(old_peak, new_peak);
    // A peak at or below the median moves with the values that are near it.
    from_ = lower > middle ? middle + part * (lower - middle)
                           : least + part * (lower - least);
    slope_ = old_peak > from_ ? (new_peak - from_) / (old_peak - from_) : 0;
  }

  double operator()(double value) const {
    return value > from_ ? from_ + slope_ * (value - from_) : value;
  }

 private:
  double from_;
  double slope_;
};

struct Storms {
  Tracks tracks;
  Vector middles;  // each track's median and least value
  Vector least;
  Outline outline;
  std::vector<int> peaks;  // as from peak_rows()
  const int* calm;         // nonzero for the rows between the storms proper
  double mean_span = sum(outline.spans) / real(count());

  Index count() const { return length(outline.starts) - 1; }
  Index peak(Index storm, Index track) const {
    return peaks[track * count() + storm];
  }
};

}  // namespace jointtail
