// The shards of a stream: stretches of ranks, each cut into tiles wherever it runs.
#pragma once

#include "absl/status/status.h"
#include "crossjoin/v1/worker.pb.h"
#include "server/jobs/listing.h"
#include "server/jobs/stream_cutter.h"

namespace crossjoin {

class Job;
struct Runtime;

// Cuts as much of the stretch as one message holds, or a fraction of a second allows.
absl::Status RunStretch(const Listing& listing, const v1::Stretch& stretch, const StopCheck& stop,
                        v1::Rows& rows);

// Like Listing::Cut from `start` to rank `end`, on the server's crew. A bounded window of
// stretches runs at once, and their tiles reach the sink in order, without the skipped rows.
absl::Status CutInStretches(Runtime& runtime, const Job& job, Position start, const BigInt& end,
                            TileSink& sink, const StopCheck& stop);

}  // namespace crossjoin
