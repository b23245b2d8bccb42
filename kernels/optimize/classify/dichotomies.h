// The ways that one hyperplane can split some points.
#pragma once

#include <cstdint>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "kernels/geometry/plane_table.h"

namespace crossjoin::classify {

enum class Dichotomies : uint8_t {
  kAll,
  kMostPositive,  // a tope may be left out if another has all of its positive signs and more
};

// Whether any tope beside a hyperplane may be of use.
using PlaneFilter = absl::FunctionRef<bool(geometry::Sides)>;

// Calls `visit` with the negative points of each tope beside each hyperplane that passes the
// filter, some more than once.
absl::Status ForEachDichotomy(const geometry::Configuration& points, Dichotomies which,
                              PlaneFilter filter, absl::FunctionRef<absl::Status(BitsView)> visit,
                              const StopCheck& stop);

}  // namespace crossjoin::classify
