// The columns of the cost matrix that are worth their memory. A column is the same whether it was
// kept or computed again, so the size of the cache never changes an answer. Thread-safe.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/synchronization/mutex.h"
#include "absl/types/span.h"
#include "kernels/cpu/savings.h"
#include "kernels/optimize/kmedoids/costs.h"

namespace crossjoin::kmedoids {

// One candidate's cost for every point, with its blocks' minima.
using Column = std::shared_ptr<const Blocked>;

class ColumnCache {
 public:
  static uint64_t ColumnBytes(size_t points) { return (points + points / kPointBlock + 40) * 8; }

  ColumnCache(Costs costs, uint64_t most_bytes, MemoryLease& memory);

  const Costs& costs() const { return costs_; }
  size_t capacity() const { return capacity_; }

  // Without `keep`, a column that is not here is computed and forgotten.
  Column Get(uint32_t candidate, bool keep = true) const;

  // Writes each candidate's saving against the prices. Those that are not here are computed a tile
  // at a time, so that the points stay in cache, and are kept only with `keep`.
  void Savings(absl::Span<const uint32_t> candidates, const Blocked& prices, bool keep,
               double* savings) const;

  // Writes each point's cost under these medoids, of which there is at least one.
  void Nearest(absl::Span<const uint32_t> medoids, std::vector<double>& nearest) const;

  // The sum of those costs, in the order of the points.
  double CostOf(absl::Span<const uint32_t> medoids) const;

  // A quicker test, in another order: false only if CostOf is surely above `cost`.
  bool MayCostAtMost(absl::Span<const uint32_t> medoids, double cost) const;

 private:
  Column Find(uint32_t candidate) const;
  void Keep(uint32_t candidate, Column column) const;

  const Costs costs_;
  const size_t capacity_;
  mutable absl::Mutex mutex_;
  mutable std::vector<Column> columns_ ABSL_GUARDED_BY(mutex_);
  mutable std::deque<uint32_t> kept_ ABSL_GUARDED_BY(mutex_);  // oldest first
};

}  // namespace crossjoin::kmedoids
