// Runs one shard of the bounded search, depth first.
//
// A node alternates two steps. Pricing computes every candidate's saving, which gives a true bound
// and drops each candidate that would lift it past the incumbent. The ascent then improves the
// prices against the most promising candidates alone. When the bound stalls, the node branches.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/optimize/kmedoids/ascent.h"
#include "kernels/optimize/kmedoids/node.h"
#include "kernels/optimize/problem.h"

namespace crossjoin::kmedoids {

// What the shards of one search share.
struct Instance {
  const ColumnCache& columns;
  const Wanted& wanted;
  bool integer_costs;
  bool scan_small_subtrees;

  // The least bound that closes a subtree.
  double ClosingBound(double best_cost) const;

  // The most columns that a shard holds besides the cache's.
  static size_t HeldColumns(size_t points, uint32_t k);
};

absl::StatusOr<ShardResult> Explore(const Instance& instance, Node node, const Shard& shard,
                                    const RunContext& context);

}  // namespace crossjoin::kmedoids
