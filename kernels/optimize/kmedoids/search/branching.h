// Splits a node in two: a region of candidates supplies no medoid, or at least one.
//
// Branching on a single candidate gains little, since its neighbour takes its place. A region is
// every candidate within some distance of a point, chosen so that the relaxation is undecided. The
// few most promising are probed with a round of ascent for each child (strong branching).
#pragma once

#include <array>

#include "kernels/optimize/kmedoids/bound/node.h"

namespace crossjoin::kmedoids {

// `node` has a candidate that is not fixed. Either child may hold no set. The first looks cheaper.
absl::StatusOr<std::array<Node, 2>> Branch(const Node& node, Ledger& ledger);

}  // namespace crossjoin::kmedoids
