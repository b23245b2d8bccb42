// The amounts whose sums filter a space: one a line, or a column of a table.
#pragma once

#include <string>
#include <vector>

#include "client/cli/input/grids/grid.h"

namespace crossjoin::cli {

struct WeightOptions {
  SheetOptions sheet;
  std::string column;  // if empty, the only one with amounts
  std::string name_column;
};

struct Weights {
  static absl::StatusOr<Weights> Parse(InputFile file, const WeightOptions& options, Notes& notes);

  std::vector<std::string> amounts;  // plain decimals
  std::vector<std::string> names;    // if a column of them was asked for
};

}  // namespace crossjoin::cli
