#include "client/cli/input/columns.h"

#include <algorithm>
#include <map>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"

namespace crossjoin::cli {
namespace {

bool Contains(const std::vector<size_t>& columns, size_t column) {
  return std::find(columns.begin(), columns.end(), column) != columns.end();
}

// By its name and its values both: a column of data may well count 0, 1, 2.
bool IsRowIndex(const Sheet& sheet, size_t column) {
  static const absl::flat_hash_set<std::string> kNames = {
      "id", "index", "idx", "row", "rowid", "row_number", "rownames",
      "no", "no.",   "nr",  "nr.", "#",     "unnamed: 0"};
  const std::string name = absl::AsciiStrToLower(sheet.name(column));
  const bool unnamed_first = sheet.has_header() && column == 0 && name.empty();
  if (!unnamed_first && !kNames.contains(name) && !absl::EndsWith(name, "_id") &&
      !absl::EndsWith(name, " id") && !absl::EndsWith(sheet.name(column), "Id") &&
      !absl::EndsWith(sheet.name(column), "ID")) {
    return false;
  }
  absl::flat_hash_set<absl::string_view> seen;
  for (size_t row = 0; row < sheet.rows(); ++row) {
    if (sheet.kind(row, column) != CellKind::kWhole ||
        !seen.insert(sheet.cell(row, column)).second) {
      return false;
    }
  }
  return true;
}

bool IsEmpty(const Sheet& sheet, size_t column) {
  for (size_t row = 0; row < sheet.rows(); ++row) {
    if (sheet.kind(row, column) != CellKind::kMissing) return false;
  }
  return true;
}

std::string List(const Sheet& sheet, const std::vector<size_t>& columns) {
  constexpr size_t kShown = 12;
  std::vector<std::string> names;
  for (const size_t column : absl::MakeSpan(columns).subspan(0, kShown)) {
    names.push_back(sheet.name(column).empty() ? absl::StrCat(column + 1)
                                               : Printable(sheet.name(column)));
  }
  return absl::StrCat(
      absl::StrJoin(names, ", "),
      columns.size() > kShown ? absl::StrCat(" and ", columns.size() - kShown, " more") : "");
}

// A spreadsheet's sums would pass for one more row of data.
absl::Status RefuseTotals(const Sheet& sheet) {
  const absl::string_view first = sheet.rows() > 2 ? sheet.cell(sheet.rows() - 1, 0) : "";
  for (const char* word : {"total", "totals", "total:", "grand total", "sum"}) {
    if (absl::EqualsIgnoreCase(first, word)) {
      return sheet.ErrorAt(sheet.rows() - 1, 0, Quoted(first),
                           " looks like a row of totals; remove or rename it");
    }
  }
  return absl::OkStatus();
}

absl::Status NotANumber(const Sheet& sheet, size_t row, size_t column) {
  const CellKind kind = sheet.kind(row, column);
  const CellKind other_mark =
      sheet.decimal_mark() == '.' ? CellKind::kWithComma : CellKind::kWithPoint;
  return sheet.ErrorAt(row, column, Quoted(sheet.cell(row, column)),
                       kind == other_mark ? " does not have the decimal mark of the other numbers"
                       : kind == CellKind::kText ? " is not a number"
                                                 : " is not a plain, finite number",
                       "; fix it, or choose other columns");
}

}  // namespace

absl::StatusOr<std::vector<size_t>> ChooseColumns(const Sheet& sheet,
                                                  const std::vector<std::string>& named,
                                                  const std::vector<size_t>& reserved,
                                                  Notes& notes) {
  if (sheet.rows() == 0) return Invalid(sheet.file().name, " has no rows of data");
  std::vector<size_t> used;
  for (const std::string& name : named) {
    CJ_ASSIGN_OR_RETURN(used.emplace_back(), sheet.Find(name));
  }
  std::map<std::string, std::vector<size_t>> aside;
  for (size_t column = 0; column < sheet.columns() && named.empty(); ++column) {
    if (Contains(reserved, column)) continue;
    if (IsEmpty(sheet, column)) {
      if (!sheet.name(column).empty()) aside["empty"].push_back(column);
    } else if (!sheet.IsNumericColumn(column)) {
      aside["text"].push_back(column);
    } else if (sheet.columns() > 1 + reserved.size() && IsRowIndex(sheet, column)) {
      aside["a row index"].push_back(column);
    } else {
      used.push_back(column);
    }
  }
  if (used.empty()) {
    return Invalid(sheet.file().name, " has no column of numbers; line ", sheet.line(0),
                   " starts with ", Quoted(sheet.cell(0, 0)));
  }
  std::string note = absl::StrCat(sheet.file().name, ": ", sheet.rows(), " rows",
                                  sheet.has_header() ? "" : ", no header",
                                  sheet.decimal_mark() == ',' ? ", decimal commas" : "", "; using ",
                                  used.size() == 1 ? "column " : "columns ", List(sheet, used));
  for (const auto& [reason, columns] : aside) {
    absl::StrAppend(&note, "; set aside as ", reason, ": ", List(sheet, columns));
  }
  notes.push_back(note);
  return used;
}

void NoteAccounting(const Sheet& sheet, const std::vector<size_t>& columns, Notes& notes) {
  for (size_t row = 0; row < sheet.rows(); ++row) {
    for (const size_t column : columns) {
      const absl::string_view cell = sheet.cell(row, column);
      if (!FromAccounting(cell).has_value()) continue;
      notes.emplace_back(
          sheet.ErrorAt(row, column, "read ", Quoted(cell), " and its like as negative").message());
      return;
    }
  }
}

absl::StatusOr<std::vector<size_t>> CompleteRows(const Sheet& sheet,
                                                 const std::vector<size_t>& columns,
                                                 bool drop_missing, Notes& notes) {
  CJ_RETURN_IF_ERROR(RefuseTotals(sheet));
  NoteAccounting(sheet, columns, notes);
  std::vector<size_t> rows;
  for (size_t row = 0; row < sheet.rows(); ++row) {
    const auto missing = std::find_if(columns.begin(), columns.end(), [&](size_t column) {
      return sheet.kind(row, column) == CellKind::kMissing;
    });
    if (missing == columns.end()) {
      rows.push_back(row);
    } else if (!drop_missing) {
      const absl::string_view cell = sheet.cell(row, *missing);
      return sheet.ErrorAt(
          row, *missing, cell.empty() ? "the value is missing" : Quoted(cell) + " is not a number",
          "; fix it, or pass --drop-missing");
    }
  }
  if (rows.size() < sheet.rows()) {
    if (rows.empty()) return Invalid(sheet.file().name, ": every row has a missing value");
    notes.push_back(absl::StrCat(sheet.file().name, ": dropped ", sheet.rows() - rows.size(),
                                 " of the rows for missing values; row numbers still count them"));
  }
  return rows;
}

absl::StatusOr<Matrix> ReadNumbers(const Sheet& sheet, const std::vector<size_t>& rows,
                                   const std::vector<size_t>& columns) {
  Matrix matrix{rows.size(), columns.size(), {}};
  matrix.values.reserve(rows.size() * columns.size());
  for (const size_t row : rows) {
    for (const size_t column : columns) {
      const absl::string_view cell = sheet.cell(row, column);
      const std::optional<std::string> usual = FromAccounting(cell);
      const std::optional<double> value = ParseNumber(usual ? *usual : cell, sheet.decimal_mark());
      if (!value.has_value()) return NotANumber(sheet, row, column);
      matrix.values.push_back(*value);
    }
  }
  return matrix;
}

absl::StatusOr<std::vector<std::string>> ReadDecimals(const Sheet& sheet,
                                                      const std::vector<size_t>& rows,
                                                      const std::vector<size_t>& columns) {
  std::vector<std::string> decimals;
  for (const size_t row : rows) {
    for (const size_t column : columns) {
      const absl::string_view cell = sheet.cell(row, column);
      const std::optional<std::string> usual = FromAccounting(cell);
      if (!ToPlainNumber(usual ? *usual : cell, sheet.decimal_mark(), decimals.emplace_back())) {
        return NotANumber(sheet, row, column);
      }
    }
  }
  return decimals;
}

std::optional<size_t> NameColumn(const Sheet& sheet) {
  for (size_t column = 0; column < sheet.columns(); ++column) {
    if (!sheet.IsNumericColumn(column) && !IsEmpty(sheet, column)) return column;
  }
  return std::nullopt;
}

}  // namespace crossjoin::cli
