// A series laid out by year and by step, and new years spliced from it.
#pragma once

#include <array>

#include "../law/storms.h"
#include "../numerics/random.h"
#include "constants.h"

namespace jointtail {

// The steps `from` up to `to` of one recorded year.
struct Period {
  Index year;
  Index from;
  Index to;

  bool holds(Index step) const { return from <= step && step < to; }
};

// A new year: periods that follow one another. Some may be empty.
using Path = std::array<Period, kSplices + 1>;

// A date on which the years that are calm may swap their futures. They are in
// order of how high their last weeks were.
struct Splice {
  Index step;
  std::vector<Index> years;
};

// A view.
struct Calendar {
  Index steps;
  Index years;
  // Year after year, the record's row at each step, counted from 1. It is 0
  // where the series has no row, as on a Sunday.
  const int* cells;
  const int* event_of_row;
  Tracks record;  // its columns
  std::vector<Splice> splices;
  double seen;     // the share of the cells that were observed, and not filled
  Index extremes;  // the storms that reach the tail of some column

  Index row(Index year, Index step) const {
    return cells[year * steps + step] - 1;
  }

  // A path through one cell. Swaps are symmetric, so paths from a random year
  // use every cell equally often, and a path may be grown from any of its
  // cells.
  Path path_through(Index year, Index step, Random& random) const;

  // Each of some paths' weight when a draw has resampled the recorded years.
  Vector reweighted(const std::vector<Path>& paths, Index draw) const;
};

}  // namespace jointtail
