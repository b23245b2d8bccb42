// K-medoids by visiting every set. A subtree is a range of the scan's prefixes.
#pragma once

#include "kernels/optimize/kmedoids/kmedoids.h"

namespace crossjoin::kmedoids {

// `input` is valid.
absl::StatusOr<std::unique_ptr<KMedoids>> MakeExhaustive(Input input, const Resources& resources);

}  // namespace crossjoin::kmedoids
