// Branch and bound on directions, for a few dimensions. Each direction is a multiple of a point on
// the surface of a cube. A box of those errs at least on the vectors that are negative all over it:
//
//   centre . v + the sum over c of half-width[c] |v[c]| < 0
//
// Boxes with as many errors as the best are dropped, and the rest are halved. A better tope's edges
// lie in the boxes that are left, so only the vectors whose sign changes there can span them.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "kernels/optimize/classify/planes/lightest_tope.h"
#include "kernels/optimize/classify/planes/whitened.h"

namespace crossjoin::classify {

struct Shortlist {
  uint64_t bound = 0;             // on the loss of any tope
  std::vector<uint32_t> vectors;  // ascending
};

// `points` must have the rank of the exact vectors. It improves `best`, and refines the boxes until
// that costs more than to search the shortlist, or than `most_work`.
Shortlist NarrowDirections(const Whitened& points, const LightestTope& search, Tope& best,
                           uint64_t most_work, const StopCheck& stop);

}  // namespace crossjoin::classify
