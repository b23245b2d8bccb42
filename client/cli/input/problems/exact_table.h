// The numbers of a sheet digit for digit, for the solvers that take decimals exactly.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/input/tables/columns.h"
#include "kernels/algebra/decimal.h"
#include "kernels/matrix.h"

namespace crossjoin::cli {

struct ExactOptions {
  SheetOptions sheet;
  std::vector<std::string> columns;
  bool drop_missing = false;
  std::optional<std::string> label_column;  // empty for the last column, and none for no labels
  TextUse text = TextUse::kNone;  // beside labels, a column that is named may be text anyway
  std::vector<std::string> categorical;
  std::string weight_column;
};

struct ExactTable {
  static absl::StatusOr<ExactTable> Parse(InputFile file, const ExactOptions& options,
                                          Notes& notes);

  // See LocateRow.
  absl::Status Locate(const absl::Status& status) const;

  std::optional<Sheet> sheet;
  std::vector<size_t> rows;
  std::vector<size_t> columns;

  // Of each column, ascending; none for a column of numbers. Each has a 0 or a 1 among `numbers`.
  std::vector<std::vector<std::string>> categories;
  DecimalMatrix numbers;

  std::vector<std::string> weights;  // of each row, if a column of them was asked for
  std::vector<uint32_t> labels;      // of each row: a position in `classes`
  std::vector<std::string> classes;  // ascending
  bool numeric_classes = false;      // they are plain decimals
};

}  // namespace crossjoin::cli
