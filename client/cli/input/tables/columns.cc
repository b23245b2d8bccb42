#include "client/cli/input/tables/columns.h"

#include <algorithm>
#include <map>

#include "absl/algorithm/container.h"
#include "absl/strings/str_join.h"
#include "client/cli/input/tables/identifiers.h"
#include "client/cli/input/tables/values.h"

namespace crossjoin::cli {
namespace {

bool HoldsFlags(const Sheet& sheet, size_t column) {
  for (size_t row = 0; row < sheet.rows(); ++row) {
    if (sheet.kind(row, column) == CellKind::kText && !AsFlag(sheet.cell(row, column))) {
      return false;
    }
  }
  return true;
}

// Null if the column suits.
const char* WhyAside(const Sheet& sheet, size_t column, const ColumnChoice& choice) {
  if (absl::c_linear_search(choice.categorical, column)) return nullptr;
  if (sheet.IsEmptyColumn(column)) return "empty";
  if (choice.text == TextUse::kAll) return nullptr;
  if (sheet.IsNumericColumn(column)) {
    if (sheet.DeclaresCategories(column)) {
      return choice.text == TextUse::kNone ? "categories" : nullptr;
    }
    const bool alone = sheet.columns() == 1 + choice.reserved.size() && !sheet.has_header();
    if (alone || sheet.columns() == 1 || !IsIdentifier(sheet, column)) return nullptr;
    return CountsFrom(sheet, column).value_or(2) <= 1 ? "a row index" : "identifiers";
  }
  if (choice.text == TextUse::kCategories) {
    return !HasOneUnit(sheet, column) && HoldsNames(sheet, column) ? "names" : nullptr;
  }
  return choice.text == TextUse::kFlags && HoldsFlags(sheet, column) ? nullptr : "text";
}

}  // namespace

std::string ListColumns(const Sheet& sheet, const std::vector<size_t>& columns) {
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

absl::StatusOr<std::vector<size_t>> FindColumns(const Sheet& sheet,
                                                const std::vector<std::string>& names) {
  std::vector<size_t> columns;
  for (const std::string& name : names) {
    CJ_ASSIGN_OR_RETURN(columns.emplace_back(), sheet.Find(name));
  }
  return columns;
}

std::vector<size_t> SuitableColumns(const Sheet& sheet, const ColumnChoice& choice,
                                    std::string& aside) {
  std::vector<size_t> used;
  std::map<std::string, std::vector<size_t>> unused;
  for (size_t column = 0; column < sheet.columns(); ++column) {
    if (absl::c_linear_search(choice.reserved, column)) continue;
    if (const char* const reason = WhyAside(sheet, column, choice); reason == nullptr) {
      used.push_back(column);
    } else if (!sheet.IsEmptyColumn(column) || !sheet.name(column).empty()) {
      unused[reason].push_back(column);
    }
  }
  for (const auto& [reason, columns] : unused) {
    absl::StrAppend(&aside, "; set aside as ", reason, ": ", ListColumns(sheet, columns));
  }
  return used;
}

void NoteColumns(const Sheet& sheet, const std::vector<size_t>& used, absl::string_view aside,
                 Notes& notes) {
  notes.push_back(absl::StrCat(
      sheet.file().name, ": ", sheet.rows(), " rows", sheet.has_header() ? "" : ", no header",
      sheet.decimal_mark() == ',' ? ", decimal commas" : "", "; using ",
      used.size() == 1 ? "column " : "columns ", ListColumns(sheet, used), aside));
}

absl::StatusOr<std::vector<size_t>> ChooseColumns(const Sheet& sheet, const ColumnChoice& choice,
                                                  Notes& notes) {
  CJ_RETURN_IF_ERROR(CheckRows(sheet));
  std::string aside;
  CJ_ASSIGN_OR_RETURN(std::vector<size_t> used, FindColumns(sheet, choice.named));
  if (used.empty()) used = SuitableColumns(sheet, choice, aside);
  if (used.empty()) {
    return Invalid(sheet.file().name, " has no column of ",
                   choice.text >= TextUse::kCategories ? "data" : "numbers", "; line ",
                   sheet.line(0), " starts with ", Quoted(sheet.cell(0, 0)), aside,
                   "; to use such a column, name it with --columns");
  }
  NoteColumns(sheet, used, aside, notes);
  return used;
}

bool HoldsCategories(const Sheet& sheet, size_t column, const ColumnChoice& choice) {
  if (absl::c_linear_search(choice.categorical, column) || sheet.DeclaresCategories(column)) {
    return true;
  }
  return !sheet.IsNumericColumn(column) && !HasOneUnit(sheet, column);
}

absl::Status CheckRows(const Sheet& sheet) {
  if (sheet.rows() == 0) return Invalid(sheet.file().name, " has no rows of data");
  // A spreadsheet's sums would pass for one more row of data.
  const size_t last = sheet.rows() - 1;
  size_t column = 0;
  while (column + 1 < sheet.columns() && sheet.cell(last, column).empty()) ++column;
  for (const char* word : {"total", "totals", "total:", "grand total", "sum"}) {
    if (last >= 2 && absl::EqualsIgnoreCase(sheet.cell(last, column), word)) {
      return sheet.ErrorAt(last, column, Quoted(sheet.cell(last, column)),
                           " looks like a row of totals; remove or rename it");
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<size_t>> CompleteRows(const Sheet& sheet,
                                                 const std::vector<size_t>& columns,
                                                 bool drop_missing, Notes& notes, bool offer_drop) {
  CJ_RETURN_IF_ERROR(CheckRows(sheet));
  std::vector<size_t> gapped = columns;
  std::erase_if(gapped,
                [&](size_t column) { return sheet.Count(CellKind::kMissing, column) == 0; });
  std::vector<size_t> rows;
  ReserveHuge(rows, sheet.rows());
  for (size_t row = 0; row < sheet.rows(); ++row) {
    const auto missing = absl::c_find_if(gapped, [&](size_t column) {
      return sheet.kind(row, column) == CellKind::kMissing &&
             (sheet.IsNumericColumn(column) || IsMissingWord(sheet.cell(row, column)));
    });
    if (missing == gapped.end()) {
      rows.push_back(row);
    } else if (!drop_missing) {
      const absl::string_view cell = sheet.cell(row, *missing);
      const bool blank = cell.empty() || !sheet.IsNumericColumn(*missing);
      return sheet.ErrorAt(row, *missing,
                           blank ? "the value is missing" : Quoted(cell) + " is not a number",
                           offer_drop ? "; fix it, or pass --drop-missing" : "; fix it");
    }
  }
  if (rows.size() < sheet.rows()) {
    if (rows.empty()) return Invalid(sheet.file().name, ": every row has a missing value");
    notes.push_back(absl::StrCat(sheet.file().name, ": dropped ", sheet.rows() - rows.size(),
                                 " of the rows for missing values; row numbers still count them"));
  }
  return rows;
}

}  // namespace crossjoin::cli
