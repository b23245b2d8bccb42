// A point in each row of a sheet.
#pragma once

#include "client/cli/input/points/points.h"

namespace crossjoin::cli {

absl::StatusOr<Points> TablePoints(Sheet table, const PointOptions& options, Notes& notes);

}  // namespace crossjoin::cli
