// Cuts a long range of ranks in shards, on the server's executor.
#pragma once

#include "server/scheduling/runtime.h"
#include "server/tasks/job.h"
#include "server/tasks/stream_cutter.h"

namespace crossjoin {

// Like Listing::Cut from `start` to rank `end`. A bounded window of shards runs at once, and their
// tiles reach the sink in order, without the skipped rows.
absl::Status CutInShards(Runtime& runtime, const Job& job, Position start, const BigInt& end,
                         TileSink& sink, const StopCheck& stop);

}  // namespace crossjoin
