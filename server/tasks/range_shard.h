// The shards of a stream: ranges of ranks, each cut into tiles wherever it runs.
#pragma once

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "crossjoin/v1/worker.pb.h"
#include "server/tasks/listing.h"
#include "server/tasks/stream_cutter.h"

namespace crossjoin {

// A shard ends early once its rows take this much room, or this much time.
inline constexpr size_t kRangeShardBytes = 2 << 20;
inline constexpr absl::Duration kRangeShardTime = absl::Milliseconds(400);

void WriteRangeShard(const Position& start, const BigInt& end, v1::Stretch& shard);

absl::Status RunRangeShard(const Listing& listing, const v1::Stretch& shard, const StopCheck& stop,
                           v1::Rows& rows);

}  // namespace crossjoin
