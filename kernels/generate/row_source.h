// Whatever has rows: a space, or a filter of one. It counts them, and cuts any range of its ranks
// into tiles. Immutable and thread-safe.
#ifndef CROSSJOIN_KERNELS_GENERATE_ROW_SOURCE_H_
#define CROSSJOIN_KERNELS_GENERATE_ROW_SOURCE_H_

#include <optional>

#include "absl/status/status.h"
#include "absl/types/span.h"
#include "kernels/generate/rank_range.h"
#include "kernels/generate/tile.h"
#include "kernels/memory_budget.h"
#include "kernels/stop_check.h"

namespace crossjoin {

class Space;

class RowSource {
 public:
  virtual ~RowSource() = default;

  // Whose ranks it uses.
  virtual const Space& space() const = 0;

  // Whether a rank may yield no row, or several.
  virtual bool filtered() const { return true; }

  // Of rows that derive from the space's rows of this shape.
  virtual RowShape ShapeFor(RowShape shape) const { return shape; }

  // Sends the rows of `range` to `sink` as tiles. Returns kCancelled if the sink refuses one or
  // `stop` interrupts the seek. A filter also calls the sink's Reach every few milliseconds.
  virtual absl::Status Cut(const RankRange& range, TileSink& sink, const StopCheck& stop) const = 0;

  // The number of rows, if there is a quicker way than to list them and it is not stopped.
  virtual std::optional<BigInt> Count(MemoryLease& /*memory*/, const StopCheck& /*stop*/) const {
    return std::nullopt;
  }

  // Sends `rows` of the rows in `range`, uniformly and without replacement; or none if it has none.
  // A seed always gives the same rows. Unless a source knows better, this lists the range twice.
  virtual absl::Status Sample(const RankRange& range, uint64_t rows, uint64_t seed,
                              MemoryLease& memory, TileSink& sink, const StopCheck& stop) const;

  // Fails unless it would pass this row of the space on unchanged.
  virtual absl::Status CheckRankable(absl::Span<const uint64_t> row) const = 0;
};

}  // namespace crossjoin

#endif  // CROSSJOIN_KERNELS_GENERATE_ROW_SOURCE_H_
