// Reads the cells of chosen columns as numbers, exact decimals or categories.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "client/cli/input/tables/sheet.h"
#include "kernels/matrix.h"

namespace crossjoin::cli {

// The numbers of one column, which may all have one unit. It notes that unit, and the first
// negative number that is written as accountants do.
class NumberColumn {
 public:
  // The arguments outlive this.
  NumberColumn(const Sheet& sheet, size_t column, Notes& notes)
      : sheet_(sheet), column_(column), notes_(notes) {}

  absl::Status Read(size_t row, double& value);

  // As a plain decimal, digit for digit.
  absl::Status Read(size_t row, std::string& decimal);

 private:
  absl::Status ReadAmount(size_t row, std::string& decimal);
  absl::Status NotANumber(size_t row) const;

  const Sheet& sheet_;
  size_t column_;
  Notes& notes_;
  std::string unit_;
  char mark_ = sheet_.decimal_mark();
  bool noted_accounting_ = false;
};

// Whether every value is a number with the same unit behind it, such as 5 kg.
bool HasOneUnit(const Sheet& sheet, size_t column);

// For a word in a column of numbers, where the column could be of categories instead.
absl::Status WordAmongFeatures(const Sheet& sheet, size_t row, size_t column);

// For yes, no, true, false and the like.
std::optional<bool> AsFlag(absl::string_view cell);

// The cells that are plain numbers, read on all threads. Any other is NaN, for a closer look.
Matrix PlainNumbers(const Sheet& sheet, const std::vector<size_t>& rows,
                    const std::vector<size_t>& columns);

// Calls read(row, column, value) for each of those, in order, until it fails.
template <typename Read>
absl::Status FillNans(Matrix& matrix, const Read& read) {
  double* value = matrix.values.data();
  for (size_t i = 0; i < matrix.rows; ++i) {
    for (size_t j = 0; j < matrix.columns; ++j, ++value) {
      if (std::isnan(*value)) CJ_RETURN_IF_ERROR(read(i, j, *value));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Matrix> ReadNumbers(const Sheet& sheet, const std::vector<size_t>& rows,
                                   const std::vector<size_t>& columns, Notes& notes);

absl::StatusOr<std::vector<std::string>> ReadDecimals(const Sheet& sheet,
                                                      const std::vector<size_t>& rows,
                                                      size_t column, Notes& notes);

std::vector<std::string> CellsOf(const Sheet& sheet, size_t column, size_t first_row = 0);

// Numbers different texts from 0, as they first appear.
class Categories {
 public:
  uint32_t CodeOf(absl::string_view text);
  const std::vector<std::string>& names() const { return names_; }

 private:
  absl::flat_hash_map<std::string, uint32_t> codes_;
  std::vector<std::string> names_;
};

// A remark on two names that differ only in case, Unicode form or a final period; or nothing.
std::string NearTwins(const std::vector<std::string>& names);

}  // namespace crossjoin::cli
