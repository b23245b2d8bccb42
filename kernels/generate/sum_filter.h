// Combinations whose weights add up to between two limits: the case of constraints.h with one sum.
// Limits that leave no room between them give no rows.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "kernels/generate/constraints.h"

namespace crossjoin {

// All are decimals. Both limits are included.
struct SumLimits {
  std::vector<std::string> weights;  // of each item
  std::optional<std::string> min_sum;
  std::optional<std::string> max_sum;
};

// The same limits as constraints on a column, "weights".
Constraints AsConstraints(const SumLimits& limits);

// `space` holds combinations, and is not nested.
absl::StatusOr<std::unique_ptr<RowFilter>> MakeSumFilter(const Space& space,
                                                         const SumLimits& limits,
                                                         MemoryLease& memory);

}  // namespace crossjoin
