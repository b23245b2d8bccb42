// K-medoids with a bound fused into the recursion. The root finds an incumbent and raises the
// Lagrangian bound, as forks if it is large (spread.h). What gap is left goes to the islands if
// there are many medoids (islands/archipelago.h), and otherwise to branch and bound.
#pragma once

#include "kernels/optimize/kmedoids/kmedoids.h"
#include "kernels/optimize/kmedoids/settings.h"

namespace crossjoin::kmedoids {

// `input` is valid, and its required candidates ascend.
absl::StatusOr<std::unique_ptr<KMedoids>> MakeBounded(Input input, const Resources& resources,
                                                      const Settings& settings = {});

}  // namespace crossjoin::kmedoids
