// Splits a subtree in two: a region of candidates supplies no medoid, or at least one.
//
// Branching on a single candidate gains little, since its neighbour takes its place. A region is
// every candidate within some distance of a point, chosen so that the relaxation is undecided.
#pragma once

#include <array>

#include "kernels/optimize/kmedoids/ascent.h"
#include "kernels/optimize/kmedoids/node.h"

namespace crossjoin::kmedoids {

// `node` holds more than one set. Either child may hold none.
std::array<Node, 2> Branch(const Node& node, const ColumnCache& columns, const Ascent& ascent);

}  // namespace crossjoin::kmedoids
