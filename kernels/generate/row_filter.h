// Rows derived from those of a space, in its order: each rank yields any number of them.
#pragma once

#include <optional>

#include "absl/status/status.h"
#include "kernels/generate/space.h"
#include "kernels/memory_budget.h"

namespace crossjoin {

// Immutable and thread-safe.
class RowFilter {
 public:
  virtual ~RowFilter() = default;

  // Whose ranks it uses.
  virtual const Space& space() const = 0;

  // Of rows that derive from those of this shape.
  virtual RowShape ShapeFor(RowShape shape) const { return shape; }

  // Like Space::Cut. It also calls the sink's Reach, at least every few milliseconds.
  virtual absl::Status Cut(const RankRange& range, TileSink& sink, const StopCheck& stop) const = 0;

  // The number of rows, if there is a quicker way than to list them and it is not stopped.
  virtual std::optional<BigInt> Count(MemoryLease& /*memory*/, const StopCheck& /*stop*/) const {
    return std::nullopt;
  }

  // Sends `rows` of the rows in `range`, uniformly and without replacement; or none if it has none.
  // A seed always gives the same rows. Unless a filter knows better, this lists the range twice.
  virtual absl::Status Sample(const RankRange& range, uint64_t rows, uint64_t seed,
                              MemoryLease& memory, TileSink& sink, const StopCheck& stop) const;

  // Fails unless the filter would pass this row of the space on unchanged.
  virtual absl::Status CheckRankable(absl::Span<const uint64_t> row) const = 0;
};

}  // namespace crossjoin
