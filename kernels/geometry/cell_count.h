// The number of cells of an arrangement, without listing them.
#pragma once

#include <optional>
#include <vector>

#include "kernels/geometry/elimination.h"
#include "kernels/stop_check.h"

namespace crossjoin::geometry {

// Hyperplane (a, c) is a . x + c = 0. Returns nothing if stopped.
std::optional<BigInt> CountCells(const std::vector<Vector>& hyperplanes, const StopCheck& stop);

}  // namespace crossjoin::geometry
