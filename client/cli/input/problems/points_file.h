// Points, or their costs, from a file in any format that K-medoids takes.
#pragma once

#include "client/cli/input/points/points.h"

namespace crossjoin::cli {

absl::StatusOr<Points> ParsePoints(InputFile file, const PointOptions& options, Notes& notes);

}  // namespace crossjoin::cli
