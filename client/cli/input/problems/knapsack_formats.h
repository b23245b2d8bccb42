// The formats of the public knapsack collections. With n items and the capacity c:
//
//   Pisinger's small ones   "n c", then "value weight" lines, and perhaps a line with a solution
//   kplib                   "n", "c", then "value weight" lines
//   Jooken and others       "n", then "id value weight" lines, then "c"
//   Pisinger's hard ones    a name, "n N", "c C", "z Z", "time T", "id,value,weight,x" lines and
//                           "-----"; a file may hold many
#pragma once

#include <optional>

#include "client/cli/input/problems/knapsack_file.h"

namespace crossjoin::cli {

// None if the text starts as none of them does.
absl::StatusOr<std::optional<KnapsackFile>> ParseCollection(const InputFile& file,
                                                            const KnapsackOptions& options);

}  // namespace crossjoin::cli
