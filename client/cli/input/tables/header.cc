#include "client/cli/input/tables/header.h"

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_set.h"
#include "client/cli/input/cells/numerals.h"

namespace crossjoin::cli {
namespace {

constexpr size_t kMostTitles = 50;  // beside comments

bool IsWord(absl::string_view cell) {
  return KindOf(cell) == CellKind::kText && !Amount::Parse(cell).has_value();
}

// Whether a record of the table's width is mostly empty, as are all down to a full row of names.
bool IsSparseTitle(const Records& records, size_t record, size_t width) {
  for (size_t at = record; at < std::min(records.size(), record + kMostTitles); ++at) {
    const Fields fields = records[at];
    if (2 * CountFilled(fields) <= width && (at > record || CountNumeric(fields) <= 1)) continue;
    const bool numbers_follow = at + 1 < records.size() && CountNumeric(records[at + 1]) > 0;
    const bool one_cell = CountFilled(records[record]) == 1;
    // Names may be numbers, but then a gap must set the title apart.
    if (at > record && one_cell && records.line(at) > records.line(at - 1) + 1) return true;
    return at > record && CountNumeric(fields) == 0 && (numbers_follow || one_cell);
  }
  return false;
}

// `record` is not the last.
bool IsTitle(const Records& records, size_t record, size_t width) {
  const Fields fields = records[record];
  const Fields next = records[record + 1];
  if (!IsWord(fields[0])) return false;
  const bool gap_follows = records.line(record + 1) > records.line(record) + 1;
  const bool names_follow = CountNumeric(next) == 0 && !Amount::Parse(next[0]).has_value();
  if (width == 1) {
    if (absl::ascii_isdigit(fields[0][0]) && !next[0].empty() && absl::ascii_isdigit(next[0][0])) {
      return false;
    }
    return fields.size() > 1 || IsComment(fields) ||
           (names_follow && (gap_follows || absl::StrContains(fields[0], ' ')));
  }
  // A record that is nearly as wide as the table, with data after it, is a header or a ragged row.
  if (fields.size() != width) {
    if (IsShortHeader(records, record, width, false) && CountFilled(fields) > 1 && !gap_follows &&
        !IsComment(fields) &&
        (record + 2 >= records.size() || CountNumeric(records[record + 2]) == 0)) {
      return false;
    }
    return names_follow || CountFilled(fields) == 1 || IsComment(fields) || next.size() != width;
  }
  const bool numbers_follow = record + 2 < records.size() && CountNumeric(records[record + 2]) > 0;
  return IsSparseTitle(records, record, width) ||
         (names_follow && numbers_follow && (gap_follows || IsComment(fields)));
}

// With no numbers to go by, a header is a row whose words appear nowhere below it.
bool HeadsText(const Sheet& sheet) {
  for (size_t row = 1; row < sheet.rows(); ++row) {
    for (size_t column = 0; column < sheet.columns(); ++column) {
      if (sheet.kind(0, column) == CellKind::kText &&
          sheet.cell(row, column) == sheet.cell(0, column)) {
        return false;
      }
    }
  }
  const auto unit = [&](size_t row) {
    return Amount::Parse(sheet.cell(row, 0)).value_or(Amount()).unit;
  };
  if (sheet.columns() == 1) return !unit(1).empty() && unit(0).empty();
  return true;
}

// Column names can be numbers: pandas counts them from 0, R from 1, and reports have years.
absl::StatusOr<bool> NumbersAreNames(const Sheet& sheet, const std::vector<size_t>& numeric) {
  const auto counts_from = [&](size_t row) {
    std::vector<absl::string_view> cells;
    for (const size_t column : numeric) cells.push_back(sheet.cell(row, column));
    return CountsFrom(cells);
  };
  const std::optional<double> start = counts_from(0);
  if (!start.has_value() || numeric.size() < 2) return false;
  if (sheet.cell(0, 0).empty()) return true;
  const double below = ParseNumber(sheet.cell(1, numeric[0]), '.').value_or(-1);
  if (*start >= 1900 && *start <= 2100) return std::abs(below - *start) > 200;
  if (*start != 0) return false;
  bool fractions_below = true;
  for (size_t row = 1; row < sheet.rows() && fractions_below; ++row) {
    for (const size_t column : numeric) {
      fractions_below &= sheet.kind(row, column) != CellKind::kWhole;
    }
  }
  if (fractions_below) return true;
  if (numeric.size() < 4 || counts_from(1).has_value()) return false;
  if (numeric.size() == 4) return MayBeHeader(sheet);
  return true;
}

}  // namespace

bool IsComment(Fields fields) {
  const absl::string_view first = fields[0];
  return absl::StartsWith(first, "#") && !IsSpreadsheetError(first) &&
         !(first.size() > 1 && absl::ascii_isdigit(first[1]));
}

size_t TitleRecords(const Records& records, size_t width) {
  size_t titles = 0;
  size_t record = 0;
  for (; record + 1 < records.size() && IsTitle(records, record, width); ++record) {
    if (!IsComment(records[record]) && ++titles > kMostTitles) return 0;
  }
  return record;
}

bool IsShortHeader(const Records& records, size_t record, size_t width, bool has_header) {
  if (record + 1 >= records.size() || records[record].size() + 1 != width) return false;
  const Fields names = records[record];
  if (has_header || CountNumeric(names) == 0) return true;
  if (names.size() >= 3 && CountsFrom(names).value_or(2) <= 1) return true;
  absl::flat_hash_set<absl::string_view> labels;
  for (size_t at = record + 1; at < records.size(); ++at) labels.insert(records[at][0]);
  return labels.size() > 1 && records.size() == record + width &&
         std::all_of(names.begin(), names.end(), [&](auto name) { return labels.erase(name) > 0; });
}

bool HasTrailingDelimiters(const Records& records, size_t record) {
  while (record < records.size() &&
         (records[record].back().empty() || IsComment(records[record]))) {
    ++record;
  }
  return record == records.size();
}

std::optional<double> CountsFrom(Fields cells) {
  const std::optional<double> start = cells.empty() ? std::nullopt : ParseNumber(cells[0], '.');
  for (size_t at = 0; at < cells.size(); ++at) {
    if (KindOf(cells[at]) != CellKind::kWhole || !start.has_value() ||
        ParseNumber(cells[at], '.') != *start + static_cast<double>(at)) {
      return std::nullopt;
    }
  }
  return start;
}

absl::StatusOr<bool> FirstRowIsHeader(const Sheet& sheet) {
  std::vector<size_t> numeric;   // the columns of numbers whose first cell is one too
  std::optional<size_t> worded;  // one whose first cell is a word
  bool any_numeric = false;
  for (size_t column = 0; column < sheet.columns(); ++column) {
    if (sheet.rows() > 1 && !sheet.IsNumericColumn(column, 1)) continue;
    any_numeric = true;
    if (IsNumeric(sheet.kind(0, column))) numeric.push_back(column);
    if (sheet.kind(0, column) == CellKind::kText) worded = column;
  }
  if (!any_numeric) return HeadsText(sheet);
  if (numeric.empty()) return worded.has_value();
  if (sheet.rows() == 1) return false;
  CJ_ASSIGN_OR_RETURN(const bool names, NumbersAreNames(sheet, numeric));
  if (names || !worded.has_value()) return names;
  return WordAmongNumbers(sheet, *worded);
}

absl::Status WordAmongNumbers(const Sheet& sheet, size_t column) {
  return sheet.ErrorAt(0, column, Quoted(sheet.cell(0, column)),
                       " is not a number, though others in its row are; fix it, or pass --header "
                       "yes if the row names the columns");
}

absl::Status MayBeHeader(const Sheet& sheet) {
  return sheet.file().ErrorAt(sheet.line(0),
                              "these numbers may name the columns, or be data; pass --header yes "
                              "or --header no");
}

}  // namespace crossjoin::cli
