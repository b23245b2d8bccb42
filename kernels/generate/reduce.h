// Reduces every row of a space, or of a filter, under a function of your own, on all threads.
#pragma once

#include <tbb/parallel_for.h>

#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "kernels/generate/block_filler.h"
#include "kernels/generate/space.h"
#include "kernels/status_macros.h"
#include "kernels/threading.h"

namespace crossjoin {

// Cuts the range into shards. Each starts from a copy of `identity`, and `absorb(T&, const
// RowBlock&)` takes its tiles, expanded a cache-sized block at a time. Then `merge(T, T)` joins the
// shards from left to right. The shards do not depend on the threads, so neither does the result.
template <typename T, typename Absorb, typename Merge>
absl::StatusOr<T> Reduce(const RowSource& rows, const RankRange& range, const T& identity,
                         const Absorb& absorb, const Merge& merge,
                         const StopCheck& stop = NeverStop) {
  constexpr size_t kMostShards = 1024;
  constexpr size_t kBlockBytes = 64 << 10;
  struct Partial {
    T value;
    absl::Status status;
  };
  CJ_RETURN_IF_ERROR(rows.space().Check(range));
  const std::vector<RankRange> shards = range.Split(1, kMostShards);
  std::vector<Partial> parts(shards.size(), {identity, {}});
  ParallelFor(parts.size(), 1, [&](size_t index) {
    T value = identity;
    BlockFiller filler(kBlockBytes, [&](const RowBlock& block) {
      absorb(value, block);
      return !stop();
    });
    parts[index].status = rows.Cut(shards[index], filler, stop);
    if (!filler.Flush()) parts[index].status = absl::CancelledError("the reduction was cancelled");
    parts[index].value = std::move(value);
  });
  T total = identity;
  for (Partial& part : parts) {
    CJ_RETURN_IF_ERROR(part.status);
    total = merge(std::move(total), std::move(part.value));
  }
  return total;
}

}  // namespace crossjoin
