// A file with a pair of items in each row, by name or by number.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "client/cli/input/problems/items.h"

namespace crossjoin::cli {

struct ConflictOptions {
  SheetOptions sheet;
  std::vector<uint32_t> numbers;  // of each item within its list
  std::vector<Items> namings{};   // ways to name every item; the first that suits the file is used
};

// Gives positions in `numbers`. A name or a number stands for every item that has it.
absl::StatusOr<std::vector<std::pair<uint32_t, uint32_t>>> ParseConflicts(
    InputFile file, const ConflictOptions& options, Notes& notes);

}  // namespace crossjoin::cli
