// From the message that names a space to the kernels' own description of it.
#pragma once

#include "absl/status/statusor.h"
#include "crossjoin/v1/space.pb.h"
#include "kernels/generate/space_spec.h"

namespace crossjoin {

absl::StatusOr<SpaceSpec> ReadSpace(const v1::Space& message);

}  // namespace crossjoin
