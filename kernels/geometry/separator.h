// A direction that has all the given vectors on its positive side, by as wide a margin as there is.
#pragma once

#include <optional>
#include <vector>

#include "kernels/geometry/elimination.h"

namespace crossjoin::geometry {

// Maximises the least w . v, with no entry of w above 1 in size, by exact linear programming. It
// returns a positive multiple of w; none if the margin is not positive. `vectors` is not empty.
std::optional<Vector> Separator(const std::vector<Vector>& vectors);

}  // namespace crossjoin::geometry
