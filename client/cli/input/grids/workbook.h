// One sheet of an .xlsx workbook (ECMA-376). A formula gives the value that was saved with it, and
// a record's line is its row number.
#pragma once

#include "client/cli/input/grids/grid.h"

namespace crossjoin::cli {

// Fills the grid from its file. Without `options.sheet`, only one visible sheet may have cells.
absl::Status ReadWorkbook(const SheetOptions& options, Grid& grid, Notes& notes);

}  // namespace crossjoin::cli
