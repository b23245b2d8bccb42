#include "client/cli/input/costs/frame.h"

#include <algorithm>
#include <set>

#include "absl/algorithm/container.h"
#include "absl/strings/strip.h"
#include "client/cli/input/cells/numerals.h"
#include "client/cli/input/costs/labels.h"
#include "client/cli/input/tables/header.h"
#include "client/cli/input/tables/identifiers.h"
#include "client/cli/input/tables/names.h"

namespace crossjoin::cli {
namespace {

// Without the columns that trailing delimiters make.
size_t WidthOf(const Sheet& sheet) {
  const auto is_blank = [&](size_t column) {
    for (size_t row = 0; row < sheet.rows(); ++row) {
      if (!sheet.cell(row, column).empty()) return false;
    }
    return sheet.name(column).empty();
  };
  size_t width = sheet.columns();
  while (width > 1 && is_blank(width - 1)) --width;
  return width;
}

// Whether a diagonal of at least two nil cells runs from this cell to the last row. Columns may be
// left over only if it has three or more.
bool HasNilDiagonal(const Sheet& sheet, size_t row, size_t column) {
  const size_t side = sheet.rows() - row;
  const size_t room = WidthOf(sheet) - column;
  if (side < 2 || side > room || (side < 3 && side < room)) return false;
  for (size_t at = 0; at < side; ++at) {
    if (!IsNil(sheet.cell(row + at, column + at))) return false;
  }
  return true;
}

// Whether most of the numbers from this row and column on have fractions.
bool HasFractions(const Sheet& sheet, size_t first_row, size_t first_column) {
  constexpr size_t kSample = 100;
  size_t whole = 0;
  size_t numbers = 0;
  for (size_t row = first_row; row < std::min(sheet.rows(), kSample); ++row) {
    for (size_t column = first_column; column < sheet.columns(); ++column) {
      if (!IsNumeric(sheet.kind(row, column)) || IsNil(sheet.cell(row, column))) continue;
      ++numbers;
      whole += sheet.kind(row, column) == CellKind::kWhole ? 1 : 0;
    }
  }
  return 5 * whole < numbers && numbers >= 4;
}

// Labels that have been through a column of floats end in ".0".
absl::string_view AsLabel(absl::string_view cell) { return absl::StripSuffix(cell, ".0"); }

// Whether cells are whole numbers, all different, as labels would be.
template <typename Cell>
bool MayBeLabels(const std::vector<Cell>& cells) {
  return std::set<absl::string_view>(cells.begin(), cells.end()).size() == cells.size() &&
         absl::c_all_of(cells,
                        [](const Cell& cell) { return KindOf(AsLabel(cell)) == CellKind::kWhole; });
}

// The cells of row 0 that could name candidates, from a column on.
std::vector<absl::string_view> FirstRow(const Sheet& sheet, size_t column) {
  std::vector<absl::string_view> cells;
  for (; column < WidthOf(sheet); ++column) {
    if (sheet.kind(0, column) != CellKind::kText) cells.push_back(AsLabel(sheet.cell(0, column)));
  }
  return cells;
}

// A symmetric matrix starts with the same numbers across as down, just as a labelled one does.
absl::StatusOr<bool> SquareHasHeader(const Sheet& sheet) {
  const std::vector<absl::string_view> across = FirstRow(sheet, 1);
  if (!MayBeLabels(CellsOf(sheet, 0, 1)) || across.size() < 2) return false;
  if (!MayBeLabels(across)) {
    // A corner that is blank, on a diagonal that is not, may head labels of which one is damaged.
    if (sheet.cell(0, 0).empty() && sheet.kind(1, 1) != CellKind::kMissing) {
      return MayBeHeader(sheet);
    }
    return false;
  }
  const bool counts = CountsFrom(across).has_value();
  if (sheet.kind(0, 0) != CellKind::kMissing) {
    // Points on a line count off their distances in the second row too.
    const bool on_a_line = across.size() >= 4 && ParseNumber(sheet.cell(1, 3), '.') == 2;
    if (counts && across.size() >= 4 && !on_a_line) return MayBeHeader(sheet);
    return false;
  }
  if (counts || sheet.kind(1, 1) != CellKind::kMissing || HasFractions(sheet, 1, 1)) return true;
  return MayBeHeader(sheet);
}

// For a first row of numbers from `column` on, above numbers.
absl::StatusOr<bool> NumbersAreHeader(const Sheet& sheet, size_t column) {
  const std::vector<absl::string_view> across = FirstRow(sheet, column);
  if (across.size() < 2 || !MayBeLabels(across)) return false;
  if (HasNilDiagonal(sheet, 1, column)) return true;
  const std::optional<double> start = CountsFrom(across);
  const bool fractions = HasFractions(sheet, 1, column);
  if (start.value_or(2) <= 1 && (across.size() >= 4 || fractions)) return true;
  constexpr double kLeastId = 100;  // smaller costs are often consecutive by chance
  const bool counts =
      start.has_value() && (across.size() >= 4 || *start <= 1 || *start >= kLeastId);
  if (across.size() >= 3 && (counts || fractions)) return MayBeHeader(sheet);
  return false;
}

// The column of text, or one of the first two, whose cells are most of the names in the header.
std::optional<size_t> EchoOfHeader(const Sheet& sheet) {
  std::vector<std::string> names;
  for (size_t column = 0; column < sheet.columns(); ++column) names.push_back(sheet.name(column));
  std::optional<size_t> best;
  size_t most = std::max<size_t>(1, (std::min(sheet.rows(), WidthOf(sheet) - 1) - 1) / 2);
  for (size_t column = 0; column < sheet.columns(); ++column) {
    const bool numeric = sheet.IsNumericColumn(column);
    if (numeric && (column >= 2 || IsNumeric(KindOf(names[column])))) continue;
    if (const size_t matched = LabelMatch(CellsOf(sheet, column), names).matched; matched > most) {
      best = column;
      most = matched;
    }
  }
  return best;
}

// Whether the other names are of one pattern, such as S1, S2 or 7, 12, and the first is not.
bool FirstNameStandsApart(const Sheet& sheet) {
  const size_t width = WidthOf(sheet);
  for (size_t column = 1; column < width; ++column) {
    if (ColumnName(sheet.name(column)).words() != ColumnName(sheet.name(1)).words()) return false;
  }
  return width >= 3 && ColumnName(sheet.name(0)).words() != ColumnName(sheet.name(1)).words();
}

absl::StatusOr<bool> NumbersAreLabels(const Sheet& sheet) {
  if (WidthOf(sheet) < 2 || !sheet.IsNumericColumn(0)) return false;
  if (sheet.has_header() && (sheet.name(0).empty() || IsIdentifier(sheet, 0))) return true;
  if (HasNilDiagonal(sheet, 0, 0) || !MayBeLabels(CellsOf(sheet, 0))) return false;
  if (HasNilDiagonal(sheet, 0, 1)) return true;
  const bool apart = sheet.has_header() && FirstNameStandsApart(sheet);
  const ColumnName name(sheet.name(0));
  if (sheet.has_header() &&
      name.Has("zone origin from source point customer client node name label") &&
      name.words() != ColumnName(sheet.name(1)).words()) {
    return true;
  }
  const std::optional<double> start = CountsFrom(sheet, 0);
  if ((start.value_or(2) <= 1 && sheet.rows() >= 5) ||
      (apart && (start.has_value() || ColumnName(sheet.name(1)).words().empty()))) {
    return true;
  }
  if (apart || (start.has_value() && sheet.rows() >= 4) ||
      (sheet.rows() >= 3 && HasFractions(sheet, 0, 1))) {
    return Invalid(sheet.file().name, ": ", sheet.Describe(0),
                   " may name the rows, or hold costs; pass --row-names yes or --row-names no");
  }
  return false;
}

}  // namespace

bool IsNil(absl::string_view cell) {
  return KindOf(cell) == CellKind::kMissing || ParseNumber(cell, '.') == 0 ||
         ParseNumber(cell, ',') == 0;
}

absl::StatusOr<bool> MatrixHasHeader(const Sheet& sheet) {
  std::vector<size_t> worded;  // columns of costs, beyond the first, that start with a word
  size_t numbers = 0;
  for (size_t column = 0; column < sheet.columns(); ++column) {
    const bool of_costs = sheet.IsNumericColumn(column, 1) || sheet.IsEmptyColumn(column, 1);
    if (column > 0 && of_costs && sheet.kind(0, column) == CellKind::kText) {
      worded.push_back(column);
    }
    numbers += IsNumeric(sheet.kind(0, column)) ? 1 : 0;
  }
  const CellKind corner = sheet.kind(0, 0);
  const bool text_below = !sheet.IsNumericColumn(0, 1) && !sheet.IsEmptyColumn(0, 1);
  if (numbers == 0 && (!worded.empty() || !text_below)) {
    return !worded.empty() || corner == CellKind::kText;
  }
  if (sheet.rows() == 1) return false;
  const size_t first = text_below ? 1 : 0;
  if (worded.empty() && (!text_below || corner != CellKind::kMissing) &&
      (text_below || corner != CellKind::kText) && HasNilDiagonal(sheet, 0, first)) {
    return text_below ? false : SquareHasHeader(sheet);
  }
  const bool names_across = MayBeLabels(FirstRow(sheet, 1));
  if (text_below ? corner == CellKind::kMissing
                 : !IsNumeric(corner) && names_across && MayBeLabels(CellsOf(sheet, 0, 1))) {
    return true;
  }
  CJ_ASSIGN_OR_RETURN(const bool header, NumbersAreHeader(sheet, first));
  if (!text_below && corner == CellKind::kText) worded.push_back(0);
  if (header || worded.empty()) return header;
  if (worded.size() > numbers) return true;
  return WordAmongNumbers(sheet, worded[0]);
}

absl::StatusOr<std::optional<size_t>> LabelColumn(const Sheet& sheet, const PointOptions& options) {
  if (!options.name_column.empty()) return sheet.FindIfNamed(options.name_column);
  if (options.row_names == "no") return std::nullopt;
  if (options.row_names == "yes") return 0;
  if (const std::optional<size_t> echo = sheet.has_header() ? EchoOfHeader(sheet) : std::nullopt) {
    return echo;
  }
  if (const std::optional<size_t> names = NameColumn(sheet);
      names && !sheet.IsNumericColumn(*names)) {
    return names;
  }
  if (!options.columns.empty() ||
      sheet.FindIfNamed(options.weight_column).value_or(std::nullopt) == 0) {
    return std::nullopt;
  }
  CJ_ASSIGN_OR_RETURN(const bool labels, NumbersAreLabels(sheet));
  return labels ? std::optional<size_t>(0) : std::nullopt;
}

}  // namespace crossjoin::cli
