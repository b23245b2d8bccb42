// Distances that count differences. Every instruction set gives the same bits.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/cpu/distances.h"

namespace crossjoin {

struct MixedColumns {
  size_t numeric;  // these come first
  size_t all;      // the rest hold the codes of categories
  bool gaps;       // whether any value is NaN, which means that it is missing
};

// Gower's distance, from several origins to one block of points:
//
//   out[j][i] = weights[i] * (sum of differences) / (the number of columns that both have)
//
// A difference is |x - y| in a numeric column, and 0 or 1 in any other. With no column in common,
// the distance is 1. The arrays are laid out as for DistanceTile.
void GowerTile(const MixedColumns& columns, const double* block, const double* origins,
               const uint32_t* chosen, size_t count, const double* weights, double* out);

// Jaccard's distance between sets of `words` 64-bit words, which is 0 for two empty ones:
//
//   out[j][i] = weights[i] * |x xor y| / |x or y|
//
// `block` is [kPointBlock][words], and `origins` is [any number][words].
void JaccardTile(size_t words, const uint64_t* block, const uint64_t* origins,
                 const uint32_t* chosen, size_t count, const double* weights, double* out);

}  // namespace crossjoin
