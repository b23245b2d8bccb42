// Column generation: the ascent looks only at the few candidates that may come into play, and each
// pricing renews the list.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/optimize/kmedoids/bound/node.h"

namespace crossjoin::kmedoids {

size_t ShortlistLength(const Node& node, const Instance& instance);

// Ascending positions in the node: all that are fixed or have a share, the best of each region, and
// then those of the greatest gains, up to about `length` in all.
std::vector<uint32_t> Shortlist(const Node& node, absl::Span<const double> gains, size_t length);

}  // namespace crossjoin::kmedoids
