// A symmetric matrix that is written as its lower or upper triangle, with or without its diagonal
// and its labels:
//
//   ash                    ash  birch         0  10  20
//   birch  10       birch   10                0  10
//   cedar  20  10   cedar   20     10         0
#pragma once

#include <optional>

#include "client/cli/input/points/points.h"

namespace crossjoin::cli {

// Takes away a first line that only counts the rows, and returns its number.
std::optional<size_t> TakeCountLine(Records& records);

// If the records are a triangle, makes them a square with the other half blank, and sets the
// options that read it. Returns whether they were.
absl::StatusOr<bool> SquareUp(Grid& grid, std::optional<size_t> side, PointOptions& options);

}  // namespace crossjoin::cli
