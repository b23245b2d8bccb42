// A matrix of costs, with a point in each row and a candidate in each column. It may have labels on
// either side, other columns beside it, or only one triangle.
#pragma once

#include "client/cli/input/points/points.h"

namespace crossjoin::cli {

// `file` has been through Prepare. A long table is read too, where it can be told for sure.
absl::StatusOr<Points> ParseCostMatrix(InputFile file, PointOptions options, Notes& notes);

}  // namespace crossjoin::cli
