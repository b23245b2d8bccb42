// Combinations whose weights add up to between two limits, in the order and with the ranks of the
// unfiltered space. The filter is fused into the recursion: each subtree knows its least and
// greatest sum, so one that cannot qualify is skipped and one that must is sent as whole tiles.
// Where weights have a moderate range, and the order is not split, a subtree also knows exactly
// which sums it has, and the walk meets no dead end at all.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "kernels/generate/row_filter.h"

namespace crossjoin {

// All are decimals. Both limits are included.
struct SumLimits {
  std::vector<std::string> weights;  // of each item
  std::optional<std::string> min_sum;
  std::optional<std::string> max_sum;
};

inline constexpr uint32_t kMaxFilteredK = 1000;
inline constexpr uint64_t kMaxFilterWork = 1 << 22;  // N times K

// `space` holds combinations, and is not nested.
absl::StatusOr<std::unique_ptr<RowFilter>> MakeSumFilter(const Space& space,
                                                         const SumLimits& limits,
                                                         MemoryLease& memory);

}  // namespace crossjoin
