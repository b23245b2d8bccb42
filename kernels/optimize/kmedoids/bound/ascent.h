// Raises the Lagrangian bound by the method of multipliers (the augmented Lagrangian method), with
// one sweep of randomised coordinate ascent between updates of the multipliers.
//
// The multipliers are the shares y_j of the linear relaxation. Between updates, a candidate's share
// follows its gain smoothly:
//
//   y_j(λ) = clamp(y_j + (gain(j) - μ) / σ, 0, 1)
//
// A sweep takes the blocks of points in turn, and moves each price toward serving its point exactly
// once, less a damping term (cpu/price_step.h):
//
//   sum over j with cost(i, j) < λ_i of y_j(λ)  +  ρ_i (λ_i - its old value)  =  1
//
// Then μ moves until the shares add up to K, and y_j becomes y_j(λ). At a fixed point, λ and y
// solve the linear relaxation. Only pairs whose cost is below the price take part, so a sweep reads
// a few sparse tiles (costs/tiles.h). A price never passes its cap there, which is a trust region.
//
// It looks only at a shortlist of candidates, so its values are not bounds.
#pragma once

#include "kernels/optimize/kmedoids/bound/node.h"

namespace crossjoin::kmedoids {

// Gives a node its first prices and shares, from a good set of its candidates.
absl::Status StartAscent(Node& node, absl::Span<const uint32_t> medoids, Ledger& ledger);

// One round: moves the node's prices, shares and pulse. `shortlist` has ascending positions, among
// them all that are fixed or have a share. A stop leaves the node as good as any.
absl::Status Climb(Node& node, absl::Span<const uint32_t> shortlist, Ledger& ledger);

}  // namespace crossjoin::kmedoids
