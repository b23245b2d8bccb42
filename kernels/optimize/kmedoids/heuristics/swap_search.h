// Local search by swaps (Teitz and Bart), on sparse tiles. It knows each point's two nearest
// medoids, so one pass over the points near a candidate prices its swap with every medoid at once
// (Whitaker; Resende and Werneck):
//
//   profit(j, m) = gain(j) - loss(m) + back(j, m)
//
// gain(j) is what points save by moving to j; loss(m) is what m's points pay to move to their
// second medoid; and back(j, m) is what they get back by moving to j instead. Where the count is
// free, it also adds and drops medoids.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/optimize/kmedoids/instance.h"

namespace crossjoin::kmedoids {

// Swaps in `candidates` for as long as that seems to lower the cost. Both lists ascend, and so does
// the result. Far pairs are only estimated, so the result may be worse. A stop leaves it as it is.
std::vector<uint32_t> ImproveBySwaps(std::vector<uint32_t> medoids,
                                     absl::Span<const uint32_t> candidates, Ledger& ledger);

}  // namespace crossjoin::kmedoids
