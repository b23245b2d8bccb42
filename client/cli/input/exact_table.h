// The numbers of a sheet digit for digit, for the solvers that take decimals exactly.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/input/sheet.h"
#include "kernels/algebra/decimal.h"
#include "kernels/matrix.h"

namespace crossjoin::cli {

struct ExactOptions {
  SheetOptions sheet;
  std::vector<std::string> columns;
  bool drop_missing = false;
  std::optional<std::string> label_column;  // empty for the last column, and none for no labels
};

struct ExactTable {
  static absl::StatusOr<ExactTable> Parse(InputFile file, const ExactOptions& options,
                                          Notes& notes);

  // See LocateRow.
  absl::Status Locate(const absl::Status& status) const;

  absl::StatusOr<Matrix> Approximate() const;

  std::optional<Sheet> sheet;
  std::vector<size_t> rows;
  std::vector<size_t> columns;
  DecimalMatrix numbers;

  std::vector<uint32_t> labels;      // of each row: a position in `classes`
  std::vector<std::string> classes;  // ascending
  bool numeric_classes = false;      // they are plain decimals
};

// One number a line, under an optional header.
absl::StatusOr<std::vector<std::string>> ParseNumberList(InputFile file, SheetOptions options,
                                                         Notes& notes);

}  // namespace crossjoin::cli
