// The ways that one hyperplane can split some points.
#pragma once

#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "kernels/geometry/configuration.h"

namespace crossjoin::classify {

// Gets the signs off one hyperplane, and the indices of the points on it; returns whether any tope
// there may be of use.
using PlaneFilter =
    absl::FunctionRef<bool(const geometry::Signs&, const std::vector<uint32_t>& zeros)>;

// Calls `visit` with each tope beside each hyperplane that passes the filter, some more than once.
// The hyperplanes are the inner objects of the paper's nested generator, in revolving-door order.
// With `wanted`, a sign for each point, a tope may be left out if another has all of its wanted
// signs and more.
absl::Status ForEachDichotomy(const geometry::Configuration& points, const geometry::Signs* wanted,
                              PlaneFilter filter,
                              absl::FunctionRef<absl::Status(const geometry::Signs&)> visit,
                              const StopCheck& stop);

}  // namespace crossjoin::classify
