// Tells a matrix from its labels, which may be numbers. The best evidence is a diagonal of zeros or
// blanks, which shows where the square begins.
#pragma once

#include <optional>

#include "client/cli/input/points/points.h"

namespace crossjoin::cli {

// Whether a cell is 0, or missing.
bool IsNil(absl::string_view cell);

// The Sheet::HeaderRule of matrices.
absl::StatusOr<bool> MatrixHasHeader(const Sheet& sheet);

// The column that names the rows.
absl::StatusOr<std::optional<size_t>> LabelColumn(const Sheet& sheet, const PointOptions& options);

}  // namespace crossjoin::cli
