// The rows as the tree's fit sees them, and the groups that they suggest.
#pragma once

#include "cells.h"
#include "tree.h"

namespace jointtail {

// Distinct combinations of states, each with the number of rows that show it.
struct Patterns {
  Index width = 0;
  std::vector<int> states;  // pattern after pattern
  Vector counts;
  std::vector<int> of_row;  // the pattern of each row that was given

  Index size() const { return length(counts); }
  const int* at(Index pattern) const { return &states[pattern * width]; }
};

// `columns` holds each column's state in every row, and `counts` each row's
// multiplicity. The patterns come in an order that does not depend on the
// rows'.
Patterns find_patterns(const std::vector<const std::vector<int>*>& columns,
                       const Vector& counts);

// The rows that are not wholly in the body, and one that stands for the rest.
struct Head {
  Head(const Sample& sample, const std::vector<Cells>& cells);
  std::vector<std::vector<int>> states;  // by column
  Vector counts;
};

// Clusters the columns by their correlation in the tail, and gives a factor to
// each cluster that one common factor cannot explain.
Parents find_groups(const Head& head, const std::vector<Cells>& cells,
                    double inflation);

}  // namespace jointtail
