#include "client/cli/input/problems/matrix_file.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/cli/input/bytes/archive.h"
#include "client/cli/input/points/npy.h"
#include "client/cli/input/tables/columns.h"
#include "client/cli/input/tables/header.h"
#include "client/cli/input/tables/values.h"
#include "kernels/status_macros.h"

namespace crossjoin::cli {
namespace {

bool HoldsWords(const Sheet& sheet, size_t row, size_t column) {
  return sheet.kind(row, column) == CellKind::kText;
}

absl::StatusOr<bool> MatrixHasHeader(const Sheet& sheet, bool square) {
  if (sheet.rows() == 0) return false;
  const bool labelled_rows = sheet.rows() > 1 && HoldsWords(sheet, 1, 0);
  std::vector<std::string> names;
  for (size_t column = labelled_rows ? 1 : 0; column < sheet.columns(); ++column) {
    if (HoldsWords(sheet, 0, column)) return true;
    names.emplace_back(sheet.cell(0, column));
  }
  if (sheet.cell(0, 0).empty()) return true;
  const auto counts_from = [&](size_t first) {
    return std::ranges::all_of(
        names, [&](const std::string& name) { return name == absl::StrCat(first++); });
  };
  const bool counts = counts_from(0) || counts_from(1);
  if (square) return sheet.rows() == names.size() + 1 && (counts || labelled_rows);
  if (counts && names.size() > 3) return MayBeHeader(sheet);
  return false;
}

// They are words, or stand under a blank corner, or repeat the header.
bool HasRowLabels(const Sheet& sheet) {
  bool repeats = sheet.has_header() && sheet.rows() + 1 == sheet.columns();
  for (size_t row = 0; repeats && row < sheet.rows(); ++row) {
    repeats = sheet.cell(row, 0) == sheet.name(row + 1);
  }
  return repeats || !sheet.IsNumericColumn(0) || (sheet.has_header() && sheet.name(0).empty());
}

}  // namespace

absl::StatusOr<score::NamedMatrix> ParseMatrixFile(InputFile file, const MatrixOptions& options,
                                                   Notes& notes) {
  CJ_RETURN_IF_ERROR(Prepare(file, options.sheet.encoding, notes));
  score::NamedMatrix matrix;
  if (IsNpy(file)) {
    CJ_ASSIGN_OR_RETURN(Matrix numbers, ParseNpy(file));
    matrix.values = {numbers.columns, {}, std::move(numbers.values)};
    return matrix;
  }
  CJ_ASSIGN_OR_RETURN(Grid grid, Grid::Parse(std::move(file), options.sheet, notes));
  CJ_ASSIGN_OR_RETURN(
      const Sheet sheet,
      Sheet::Of(
          std::move(grid), options.sheet,
          [&](const Sheet& each) { return MatrixHasHeader(each, options.square); }, notes));
  CJ_RETURN_IF_ERROR(CheckRows(sheet));
  const size_t first = HasRowLabels(sheet) ? 1 : 0;
  size_t end = sheet.columns();  // less any that a trailing separator makes
  while (end > first && sheet.IsEmptyColumn(end - 1) &&
         (!sheet.has_header() || sheet.name(end - 1).empty())) {
    --end;
  }
  if (first == end) return Invalid(sheet.file().name, " has no column of numbers");
  if (first == 1) matrix.row_labels = CellsOf(sheet, 0);
  matrix.values.columns = end - first;
  matrix.values.values.resize(sheet.rows() * matrix.values.columns);
  for (size_t column = first; column < end; ++column) {
    if (sheet.has_header()) matrix.column_labels.push_back(sheet.name(column));
    CJ_ASSIGN_OR_RETURN(const std::vector<size_t> rows,
                        CompleteRows(sheet, {column}, false, notes, /*offer_drop=*/false));
    CJ_ASSIGN_OR_RETURN(std::vector<std::string> decimals,
                        ReadDecimals(sheet, rows, column, notes));
    for (const size_t row : rows) {
      matrix.values.values[row * matrix.values.columns + column - first] = std::move(decimals[row]);
    }
  }
  return matrix;
}

}  // namespace crossjoin::cli
