// Chooses the columns of a sheet that hold data, and reads their numbers.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/input/sheet.h"
#include "kernels/matrix.h"

namespace crossjoin::cli {

// The `named` columns; or else every numeric one that is not `reserved` and not a row index.
// Notes which it used and which it set aside.
absl::StatusOr<std::vector<size_t>> ChooseColumns(const Sheet& sheet,
                                                  const std::vector<std::string>& named,
                                                  const std::vector<size_t>& reserved,
                                                  Notes& notes);

// Notes the first negative number that is written as accountants do.
void NoteAccounting(const Sheet& sheet, const std::vector<size_t>& columns, Notes& notes);

// The rows that have a value in all of the columns. Any other is an error, unless `drop_missing`.
absl::StatusOr<std::vector<size_t>> CompleteRows(const Sheet& sheet,
                                                 const std::vector<size_t>& columns,
                                                 bool drop_missing, Notes& notes);

absl::StatusOr<Matrix> ReadNumbers(const Sheet& sheet, const std::vector<size_t>& rows,
                                   const std::vector<size_t>& columns);

// The same cells as plain decimals, digit for digit, row by row.
absl::StatusOr<std::vector<std::string>> ReadDecimals(const Sheet& sheet,
                                                      const std::vector<size_t>& rows,
                                                      const std::vector<size_t>& columns);

// The first column of text, which names the rows.
std::optional<size_t> NameColumn(const Sheet& sheet);

}  // namespace crossjoin::cli
