// What a client may ask of a space. Each request takes one of the server's places for a job.
#pragma once

#include "absl/status/statusor.h"
#include "crossjoin/v1/crossjoin.pb.h"
#include "kernels/algebra/big_int.h"
#include "server/scheduling/runtime.h"
#include "server/streams/block_writer.h"

namespace crossjoin {

struct StreamCall {
  BlockWriter::Output write;
  StopCheck cancelled;
  std::function<void()> evict;  // ends the call so that its client resumes it; from any thread
};

absl::Status Enumerate(Runtime& runtime, const v1::EnumerateRequest& request,
                       const StreamCall& call);

// If it has to list the rows, `progress` hears how much of the space it has passed.
absl::StatusOr<BigInt> CountRows(Runtime& runtime, const v1::Space& space,
                                 const StopCheck& cancelled,
                                 const std::function<void(double)>& progress = nullptr);

absl::Status DescribeSpace(Runtime& runtime, const v1::Space& space, const StopCheck& cancelled,
                           v1::DescribeResponse& response);

absl::StatusOr<BigInt> RankRow(Runtime& runtime, const v1::RankRequest& request,
                               const StopCheck& cancelled);

}  // namespace crossjoin
