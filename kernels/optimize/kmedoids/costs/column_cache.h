// The columns of the cost matrix that are worth their memory; the oldest leave first. A column is
// the same whether it was kept or computed again, so the cache never changes an answer.
// Thread-safe.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/synchronization/mutex.h"
#include "absl/types/span.h"
#include "kernels/cpu/savings.h"

namespace crossjoin::kmedoids {

// One candidate's cost for every point, with its blocks' minima.
using Column = std::shared_ptr<const Blocked>;

struct CacheShare {
  uint64_t bytes = 0;
  int threads = 1;  // that use it at once
};

class ColumnCache {
 public:
  static uint64_t ColumnBytes(size_t points) { return (points + points / kPointBlock + 40) * 8; }

  ColumnCache(size_t points, size_t candidates, CacheShare share);

  // Whether a thread may hold that many columns at once. One that is held outlives its place in
  // the cache, so unless all fit, half of the memory is set aside for those.
  bool MayHold(size_t columns) const { return columns <= holdable_; }

  // Null for each that is not here.
  std::vector<Column> Find(absl::Span<const uint32_t> candidates) const;
  void Keep(uint32_t candidate, Column column) const;

 private:
  size_t capacity_;
  size_t holdable_;
  mutable absl::Mutex mutex_;
  mutable std::vector<Column> columns_ ABSL_GUARDED_BY(mutex_);
  mutable std::deque<uint32_t> kept_ ABSL_GUARDED_BY(mutex_);  // oldest first
};

}  // namespace crossjoin::kmedoids
