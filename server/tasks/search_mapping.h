// Shards, their results and checkpoints as messages. Reading checks them against the problem.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "crossjoin/v1/worker.pb.h"
#include "kernels/optimize/search.h"

namespace crossjoin {

// The state that a part shares is left out, for the sender to add.
void WriteShard(const Shard& shard, v1::Shard& message);
absl::StatusOr<Shard> ReadShard(const v1::Shard& message, const Problem& problem);

void WriteShardResult(const ShardResult& result, v1::ShardResult& message);
absl::StatusOr<ShardResult> ReadShardResult(const v1::ShardResult& message, const Problem& problem);

// A checkpoint is the line "crossjoin checkpoint 2", the SHA-256 of the rest, and a SearchState.
std::string WriteCheckpoint(const Checkpoint& checkpoint, const std::string& job_digest);

// Fails if it is damaged, from a later version, or made for another job.
absl::StatusOr<Checkpoint> ReadCheckpoint(absl::string_view bytes, const std::string& job_digest,
                                          const Problem& problem);

}  // namespace crossjoin
