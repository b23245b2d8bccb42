// A direction with few errors, soon and without proof.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "kernels/optimize/classify/planes/lightest_tope.h"
#include "kernels/optimize/classify/planes/whitened.h"

namespace crossjoin::classify {

struct FitEffort {
  uint64_t work;      // in the unit of a shard's budget
  uint32_t seed = 0;  // any other than 0 starts from a fit to a resample
};

// Finds a separator if there is one. Otherwise it fits a convex loss, bends that by degrees into
// the 0-1 loss, and ends with exact line searches. Even if stopped, it makes a rough convex fit.
// Vectors of no weight are ignored.
Tope FitLocally(const Whitened& points, absl::Span<const uint64_t> weights, FitEffort effort,
                const StopCheck& stop);

// The vectors that a direction has wrong, with their weight.
Tope TopeOf(const Whitened& points, absl::Span<const uint64_t> weights, const Direction& direction);

}  // namespace crossjoin::classify
