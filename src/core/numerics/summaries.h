// Sums and order statistics of short vectors, and evenly spread numbers.
#pragma once

#include "types.h"

namespace jointtail {

double sum(const Vector& x);

// The logarithm of the sum of the exponentials.
double log_sum_exp(const Vector& logs);

// R's default quantile, without the NaNs; NaN if nothing is left. It reorders
// x.
double quantile(Vector& x, double p);

// The positions of x from its least value up, with ties in their given order.
std::vector<Index> ascending(const Vector& x);

// `count` positions, each as often as its weight asks, in increasing order.
std::vector<Index> spread_over(const Vector& weights, Index count);

// The step of a Kronecker sequence along `axis`: the root of a prime. Multiples
// of the steps of different axes fill the unit cube evenly.
double lattice_step(Index axis);

// `count` evenly spread fractions, or their normal scores, in an order that is
// unrelated to that of any other axis.
Vector lattice_fractions(Index count, Index axis);
Vector lattice_normals(Index count, Index axis);

}  // namespace jointtail
