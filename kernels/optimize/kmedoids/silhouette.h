// Rousseeuw's silhouette, by weight. With a(i) the mean distance from point i to the rest of its
// cluster, and b(i) the least mean distance to another cluster, it is the mean of
//
//   s(i) = (b(i) - a(i)) / max(a(i), b(i))
//
// That is a map over the points, so a search can share it out as one fork.
#pragma once

#include <memory>
#include <string>

#include "kernels/optimize/kmedoids/kmedoids.h"

namespace crossjoin::kmedoids {

// Whether it is defined for k clusters of this input.
bool HasSilhouette(const Input& input, size_t k);

// Its search starts from an incumbent whose choice is the input's medoids. `input` is valid, has a
// silhouette, and outlives the result.
absl::StatusOr<std::unique_ptr<Problem>> MakeSilhouetteProblem(const Input& input,
                                                               const Resources& resources);

// Reads that search's answer.
double SilhouetteIn(const std::string& answer);

}  // namespace crossjoin::kmedoids
