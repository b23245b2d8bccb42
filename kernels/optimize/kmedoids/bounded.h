// K-medoids with a bound fused into the recursion.
#pragma once

#include "kernels/optimize/kmedoids/kmedoids.h"

namespace crossjoin::kmedoids {

// `input` is valid. Without `scan_small_subtrees`, bounds alone prove even a tiny instance.
absl::StatusOr<std::unique_ptr<KMedoids>> MakeBounded(Input input, const Resources& resources,
                                                      bool scan_small_subtrees = true);

}  // namespace crossjoin::kmedoids
