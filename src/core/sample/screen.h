// Signs that a column is not what an estimator takes it for. Each is set to
// raise a false alarm in about one clean column in a thousand.
#pragma once

#include "column.h"

namespace jointtail {

// Values that are far beyond what the others allow, at either end.
struct Outlier {
  Index count = 0;
  double nearest = kNaN;  // of those values
  double next = kNaN;     // the most extreme of the others
};
enum class End { kTop, kBottom };
Outlier find_outlier(const Column& column, End end);

// The runs of ties in the top `depth` that hold a large part of the values that
// reach them, as at a policy limit, and that are not flagged as censored.
std::vector<Column::Run> find_atoms(const Column& column, Index depth);

// A trend in the rate of some extreme rows.
struct Drift {
  double count = 0;
  double late = 0;      // of them, in the last half of the record
  double variance = 0;  // of that, without a trend
  double p_value = 1;
  // The rate over the last third of the rows over that of the first, if the
  // trend is beyond doubt, and otherwise 1.
  double ratio = 1;
};

// A line through the counts in equal stretches, judged by their scatter about
// it, so that clusters and seasons are not taken for a trend. `places` are
// those of the extreme rows among `size`.
Drift drift_of(const std::vector<Index>& places, Index size);

// How the top twentieth of a column lies along the rows.
struct Succession {
  Drift drift;
  // How often one extreme row follows another, over what chance gives, if that
  // is beyond doubt, and otherwise 1.
  double clustering = 1;
  // Whether the column crosses its median as seldom as a random walk does.
  bool wanders = false;
};
Succession find_succession(const Sample& sample, Index j);

// The drift of the rows in the top tenth of two columns. Each half of the
// record has its own ranks, so that drift in the margins does not count again.
Drift find_joint_drift(const Sample& sample, Index a, Index b);

// Rows that are sorted by a column are not in the order of time.
bool is_sorted(const Sample& sample);

}  // namespace jointtail
