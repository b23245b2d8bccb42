// What an error on each row costs, from --weight-column and --class-weight.
#pragma once

#include <string>
#include <vector>

#include "client/cli/input/problems/exact_table.h"

namespace crossjoin::cli {

// `class_weights` is "balanced" alone, or CLASS=WEIGHT for some classes. Gives decimals, or none if
// every row counts once.
absl::StatusOr<std::vector<std::string>> WeightsOfRows(
    const ExactTable& table, const std::vector<std::string>& class_weights);

}  // namespace crossjoin::cli
