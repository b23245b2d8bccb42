// Good medoids quickly, with no proof: the incumbents that make bounds bite.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/optimize/kmedoids/bound/node.h"

namespace crossjoin::kmedoids {

// A first set, even when stopped, which is also offered to the ledger. It starts from an even
// spread of candidates, swaps on a sample of the points, and then moves each medoid to its
// cluster's centre (Voronoi iteration).
std::vector<uint32_t> FirstMedoids(Ledger& ledger);

// A set in which each candidate has about its share as its chance. It is systematic sampling along
// the k-d order, so every neighbourhood gets about its count. Seed 0 takes the largest shares.
std::vector<uint32_t> RoundShares(const Node& node, CountRange count, uint32_t seed);

// Whether a proof is so far off that a better solution is the likelier gain.
bool IsHard(const Node& node, const Ledger& ledger);

// Whether the shares are about those of this solution.
bool Agrees(const Node& node, const Incumbent& best);

// Swaps `candidates` into a set, crosses it with the incumbent, and offers the result. Both lists
// ascend. Returns whether the incumbent improved.
bool Polish(std::vector<uint32_t> medoids, absl::Span<const uint32_t> candidates, Ledger& ledger);

// Rounds the shares, or on a hard problem may kick the incumbent (iterated local search), and
// polishes the result with the candidates at some positions.
bool SeekSolution(const Node& node, absl::Span<const uint32_t> shortlist, Ledger& ledger);

}  // namespace crossjoin::kmedoids
