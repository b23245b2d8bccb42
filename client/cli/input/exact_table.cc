#include "client/cli/input/exact_table.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "client/cli/input/columns.h"
#include "client/cli/input/points.h"

namespace crossjoin::cli {
namespace {

// Numbers that are equal, such as 1 and 1.0, are one class.
void ReadLabels(size_t column, ExactTable& table) {
  const Sheet& sheet = *table.sheet;
  std::vector<std::pair<double, std::string>> keys;
  table.numeric_classes = true;
  for (const size_t row : table.rows) {
    std::string plain;
    const absl::StatusOr<Decimal> number = Decimal::Parse(
        ToPlainNumber(sheet.cell(row, column), sheet.decimal_mark(), plain) ? plain : "");
    table.numeric_classes &= number.ok() && number->ToString().size() <= 16;
    keys.emplace_back(number.ok() ? number->ToDouble() : 0, number.ok() ? number->ToString() : "");
  }
  std::map<std::pair<double, std::string>, uint32_t> positions;
  for (size_t i = 0; i < keys.size(); ++i) {
    if (!table.numeric_classes) keys[i] = {0, std::string(sheet.cell(table.rows[i], column))};
    positions[keys[i]] = 0;
  }
  for (auto& [key, position] : positions) {
    position = table.classes.size();
    table.classes.push_back(key.second);
  }
  for (const auto& key : keys) table.labels.push_back(positions[key]);
}

// Shows the classes, so that one with two spellings does not go unseen.
void NoteClasses(const ExactTable& table, size_t column, Notes& notes) {
  const Sheet& sheet = *table.sheet;
  notes.push_back(absl::StrCat(sheet.file().name, ": ", sheet.Describe(column), " has the ",
                               table.classes.size() == 1 ? "class " : "classes ",
                               Printable(absl::StrJoin(table.classes, ", "), 200)));
  std::map<std::string, std::string> spellings;
  for (const std::string& label : table.classes) {
    const auto [first, fresh] = spellings.try_emplace(absl::AsciiStrToLower(label), label);
    if (fresh) continue;
    absl::StrAppend(&notes.back(), "; ", Quoted(first->second), " and ", Quoted(label),
                    " differ only in case, but count as two");
    return;
  }
}

absl::StatusOr<size_t> FindLabelColumn(const Sheet& sheet, const std::string& name) {
  if (!name.empty()) return sheet.Find(name);
  size_t last = sheet.columns() - 1;
  while (last > 0 && sheet.name(last).empty() && sheet.cell(0, last).empty()) {
    --last;  // trailing delimiters
  }
  return last;
}

}  // namespace

absl::StatusOr<ExactTable> ExactTable::Parse(InputFile file, const ExactOptions& options,
                                             Notes& notes) {
  CJ_RETURN_IF_ERROR(DecodeText(file, options.sheet.encoding, notes));
  ExactTable table;
  CJ_ASSIGN_OR_RETURN(table.sheet, Sheet::Parse(std::move(file), options.sheet, notes));
  const Sheet& sheet = *table.sheet;
  std::vector<size_t> label;
  if (options.label_column.has_value() && sheet.rows() > 0) {
    CJ_ASSIGN_OR_RETURN(label.emplace_back(), FindLabelColumn(sheet, *options.label_column));
  }
  CJ_ASSIGN_OR_RETURN(table.columns, ChooseColumns(sheet, options.columns, label, notes));
  CJ_ASSIGN_OR_RETURN(table.rows, CompleteRows(sheet, table.columns, options.drop_missing, notes));
  if (!label.empty()) {
    // Among words, "none" or "-" is a label like any other.
    const bool worded = !sheet.IsNumericColumn(label[0]);
    const auto unlabelled = [&](size_t row) {
      const absl::string_view cell = sheet.cell(row, label[0]);
      return worded ? cell.empty() || cell == "NA" || cell == "?"
                    : sheet.kind(row, label[0]) == CellKind::kMissing;
    };
    if (const auto found = std::find_if(table.rows.begin(), table.rows.end(), unlabelled);
        found != table.rows.end()) {
      if (!options.drop_missing) {
        return sheet.ErrorAt(*found, label[0],
                             "the label is missing; fix it, or pass --drop-missing");
      }
      notes.push_back(absl::StrCat(sheet.file().name, ": dropped ",
                                   std::erase_if(table.rows, unlabelled),
                                   " rows for missing labels"));
    }
    ReadLabels(label[0], table);
    NoteClasses(table, label[0], notes);
  }
  table.numbers.columns = table.columns.size();
  CJ_ASSIGN_OR_RETURN(table.numbers.values, ReadDecimals(sheet, table.rows, table.columns));
  return table;
}

absl::Status ExactTable::Locate(const absl::Status& status) const {
  return LocateRow(status, sheet->file().name, rows, sheet);
}

absl::StatusOr<Matrix> ExactTable::Approximate() const {
  return ReadNumbers(*sheet, rows, columns);
}

absl::StatusOr<std::vector<std::string>> ParseNumberList(InputFile file, SheetOptions options,
                                                         Notes& notes) {
  CJ_RETURN_IF_ERROR(DecodeText(file, options.encoding, notes));
  options.delimiter = "tab";  // so that a comma is part of the number
  CJ_ASSIGN_OR_RETURN(const Sheet sheet, Sheet::Parse(std::move(file), options, notes));
  if (sheet.columns() > 1) return Invalid(sheet.file().name, " must have one number a line");
  if (sheet.has_header()) {
    notes.push_back(
        absl::StrCat(sheet.file().name, ": took ", Quoted(sheet.name(0)), " for a header"));
  }
  if (sheet.decimal_mark() == ',') {
    notes.push_back(sheet.file().name + ": read with decimal commas");
  }
  NoteAccounting(sheet, {0}, notes);
  std::vector<size_t> rows(sheet.rows());
  std::iota(rows.begin(), rows.end(), 0);
  return ReadDecimals(sheet, rows, {0});
}

}  // namespace crossjoin::cli
