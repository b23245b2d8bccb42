// Good medoids quickly, with no proof: the incumbents that make bounds bite.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "kernels/optimize/kmedoids/column_cache.h"

namespace crossjoin::kmedoids {

// The set to find: `k` medoids, among them the `required`, which ascend.
struct Wanted {
  uint32_t k;
  std::vector<uint32_t> required;

  // Fails unless `incumbent` is none, or such a set of the candidates, ascending.
  absl::Status Check(const Incumbent& incumbent, size_t candidates) const;
};

// Swaps one medoid at a time for one of `candidates`, for as long as that lowers the cost. Adds
// its effort to `work`.
Incumbent ImproveBySwaps(const ColumnCache& columns, const Wanted& wanted,
                         std::vector<uint32_t> medoids, absl::Span<const uint32_t> candidates,
                         const StopCheck& stop, uint64_t& work);

// Swaps from an arbitrary set, within an even sample of the candidates. Returns
// a solution even when stopped.
Incumbent FirstIncumbent(const ColumnCache& columns, const Wanted& wanted, const StopCheck& stop);

}  // namespace crossjoin::kmedoids
