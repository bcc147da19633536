// How the errors of fitted margins depend on one another, and on clusters.
#pragma once

#include "../sample/sample.h"

namespace jointtail {

// The factor by which clusters raise the variance of what is estimated from the
// top `depth` of column j, from blocks of `block` consecutive rows.
double cluster_inflation(const Sample& sample, Index j, Index depth,
                         Index block);

// For each column, an order in which to take `count` draws that run from light
// to heavy. Columns that are extreme in the same blocks are then too light or
// too heavy together, as their estimates are.
std::vector<std::vector<Index>> joint_orders(const Sample& sample, Index depth,
                                             Index block, Index count,
                                             Index axis);

}  // namespace jointtail
