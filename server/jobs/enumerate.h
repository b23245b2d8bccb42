// Streams the rows of a space.
#pragma once

#include <functional>

#include "absl/status/statusor.h"
#include "crossjoin/v1/crossjoin.pb.h"
#include "kernels/algebra/big_int.h"
#include "server/runtime.h"

namespace crossjoin {

// `write` blocks while the client is not reading, and returns false once it has gone.
absl::Status Enumerate(Runtime& runtime, const v1::EnumerateRequest& request,
                       const std::function<bool(const v1::EnumerateResponse&)>& write,
                       const StopCheck& cancelled);

absl::StatusOr<BigInt> CountRows(Runtime& runtime, const v1::Space& space,
                                 const StopCheck& cancelled);

// The job of listing a space.
absl::StatusOr<std::unique_ptr<Job>> SpaceJob(Runtime& runtime, const v1::Space& space,
                                              const StopCheck& cancelled);

}  // namespace crossjoin
