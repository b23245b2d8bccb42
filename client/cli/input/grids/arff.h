// Weka's attribute-relation file format, dense or sparse.
#pragma once

#include "client/cli/input/grids/grid.h"

namespace crossjoin::cli {

// Whether its first line, comments apart, is @relation or @attribute.
bool IsArff(const InputFile& file);

// Fills the grid from its file.
absl::Status ReadArff(const SheetOptions& options, Grid& grid);

}  // namespace crossjoin::cli
