// Splits a node in two: a region of candidates supplies no medoid, or at least one.
//
// Where costs have no geometry, no candidate can stand in for another, and the region is the one
// that the relaxation likes best. With it fixed, the subtree has one medoid less to choose.
//
// Among points in a few dimensions that gains little, since a neighbour takes its place. There a
// region is every candidate within some distance of a point, chosen so that the relaxation is
// undecided. The few most promising are probed with a round of ascent for each child (strong
// branching).
#pragma once

#include <array>

#include "kernels/optimize/kmedoids/bound/node.h"

namespace crossjoin::kmedoids {

// `node` has a candidate that is not fixed. Either child may hold no set. The first looks cheaper.
absl::StatusOr<std::array<Node, 2>> Branch(const Node& node, Ledger& ledger);

}  // namespace crossjoin::kmedoids
