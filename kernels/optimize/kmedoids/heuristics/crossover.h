// Partition crossover (Whitley, Hains and Howe). With many medoids, two good solutions differ in
// many separate places, and each is the better in some. Link a medoid that only one has with one
// that only the other has wherever they serve the same point. Each linked group can then come from
// either parent, and the (min, +) convolution picks the best mixture that keeps the count.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/optimize/kmedoids/instance.h"

namespace crossjoin::kmedoids {

// A set of the size of `a` that costs no more than it, nor than `b` if that has the same size. All
// three ascend. A stop gives `a`.
std::vector<uint32_t> Crossover(absl::Span<const uint32_t> a, absl::Span<const uint32_t> b,
                                Ledger& ledger);

}  // namespace crossjoin::kmedoids
