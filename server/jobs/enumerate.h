// Streams the rows of a space.
#pragma once

#include "absl/status/statusor.h"
#include "crossjoin/v1/crossjoin.pb.h"
#include "kernels/algebra/big_int.h"
#include "server/jobs/block_writer.h"
#include "server/runtime.h"

namespace crossjoin {

absl::Status Enumerate(Runtime& runtime, const v1::EnumerateRequest& request,
                       const BlockWriter::Output& write, const StopCheck& cancelled);

absl::StatusOr<BigInt> CountRows(Runtime& runtime, const v1::Space& space,
                                 const StopCheck& cancelled);

// The job of listing a space.
absl::StatusOr<std::unique_ptr<Job>> SpaceJob(Runtime& runtime, const v1::Space& space,
                                              const StopCheck& cancelled);

}  // namespace crossjoin
