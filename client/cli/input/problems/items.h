// Lists of items, one a line, which stand in for indices.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/input/grids/grid.h"

namespace crossjoin::cli {

using Items = std::vector<std::string>;

// Blank lines, and spaces around an item, do not count. A workbook has one column of them.
absl::StatusOr<Items> ParseItems(InputFile file, const SheetOptions& options, Notes& notes);

// Keeps the first of equal items, and returns how many there were of each.
std::vector<uint32_t> MergeEqualItems(Items& items);

// The cells of a row as the user types it: items split by commas or spaces, quoted as on output.
// With `object_cells` above 1, spaces split objects, and short objects are padded. `lists` holds no
// list for indices, one for all cells, or one for each. With `reuse`, a name always means its first
// position; otherwise the first that the row, or the object, has not used.
absl::StatusOr<std::vector<uint64_t>> ParseRow(const std::string& text,
                                               const std::vector<Items>& lists, size_t object_cells,
                                               bool reuse);

// A set partition as the user types it: blocks split by spaces, and their items by commas. Gives
// each item's block.
absl::StatusOr<std::vector<uint64_t>> ParseBlocks(const std::string& text, const Items& items);

}  // namespace crossjoin::cli
