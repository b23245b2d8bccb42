// Subtrees that are ranges of a space's ranks, for problems that visit every row.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "kernels/generate/rank_range.h"
#include "kernels/optimize/problem.h"

namespace crossjoin {

Subtree SubtreeOf(const RankRange& range, double bound);

// The root stands for all of the `count` ranks.
absl::StatusOr<RankRange> RangeOf(const Subtree& subtree, const BigInt& count);

// Cuts a range into a few parts, of at least `affordable` ranks each; or into none, if it is too
// short for two. Parts are cut again when they run, so the open subtrees stay few.
std::vector<Subtree> SplitRange(const RankRange& range, uint64_t affordable, double bound);

}  // namespace crossjoin
