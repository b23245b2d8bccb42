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

// A set with a few of its medoids replaced by candidates that have a share, at random: the kick of
// an iterated local search.
std::vector<uint32_t> Kicked(std::vector<uint32_t> medoids, const Node& node,
                             const Instance& instance, uint32_t seed);

// Swaps `candidates` into a set, crosses it with the incumbent, and offers the result. Both lists
// ascend. Returns whether the incumbent improved.
bool Polish(std::vector<uint32_t> medoids, absl::Span<const uint32_t> candidates, Ledger& ledger);

}  // namespace crossjoin::kmedoids
