// Knapsack instances: a table with values and weights, or a format of the public collections.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/input/tables/sheet.h"

namespace crossjoin::cli {

struct KnapsackOptions {
  SheetOptions sheet;
  std::string value_column = "value";
  std::string weight_column = "weight";
  std::string name_column;
  std::string instance;  // in a file of several
  bool drop_missing = false;
};

// Numbers are plain decimals.
struct KnapsackFile {
  static absl::StatusOr<KnapsackFile> Parse(InputFile file, const KnapsackOptions& options,
                                            Notes& notes);

  std::vector<std::string> values;
  std::vector<std::string> weights;
  std::optional<std::string> capacity;
  std::vector<size_t> rows;  // the file's row for each item
  std::optional<Sheet> sheet;
  std::optional<size_t> name_column;
};

}  // namespace crossjoin::cli
