// From the message that names a space to the kernel that lists it.
#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "crossjoin/v1/space.pb.h"
#include "kernels/generate/row_filter.h"

namespace crossjoin {

absl::StatusOr<std::shared_ptr<const RowSource>> MakeRows(const v1::Space& message,
                                                          MemoryLease& memory);

}  // namespace crossjoin
