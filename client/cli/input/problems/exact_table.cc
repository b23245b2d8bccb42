#include "client/cli/input/problems/exact_table.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/algorithm/container.h"
#include "absl/strings/str_join.h"
#include "client/cli/input/cells/numerals.h"
#include "client/cli/input/points/points.h"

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
  if (const std::string twins = NearTwins(table.classes); !twins.empty()) {
    notes.back() += "; " + twins;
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

absl::Status KeepLabelled(size_t label, bool drop_missing, ExactTable& table, Notes& notes) {
  const Sheet& sheet = *table.sheet;
  // Among words, "none" or "-" is a label like any other.
  const bool worded = !sheet.IsNumericColumn(label);
  const auto unlabelled = [&](size_t row) {
    const absl::string_view cell = sheet.cell(row, label);
    return IsSpreadsheetError(cell) || (worded ? cell.empty() || cell == "NA" || cell == "?"
                                               : sheet.kind(row, label) == CellKind::kMissing);
  };
  const auto found = std::find_if(table.rows.begin(), table.rows.end(), unlabelled);
  if (found == table.rows.end()) return absl::OkStatus();
  if (!drop_missing) {
    return sheet.ErrorAt(*found, label, "the label is missing; fix it, or pass --drop-missing");
  }
  notes.push_back(absl::StrCat(sheet.file().name, ": dropped ",
                               std::erase_if(table.rows, unlabelled), " rows for missing labels"));
  return table.rows.empty() ? Invalid(sheet.file().name, ": no row has a label") : absl::OkStatus();
}

// Any text is a category, even none.
absl::StatusOr<std::vector<std::string>> ListCategories(const ExactTable& table, size_t column,
                                                        Notes& notes) {
  const Sheet& sheet = *table.sheet;
  Categories categories;
  for (const size_t row : table.rows) {
    if (IsSpreadsheetError(sheet.cell(row, column)) &&
        sheet.kind(row, column) != CellKind::kMissing) {
      double ignored = 0;
      return NumberColumn(sheet, column, notes).Read(row, ignored);
    }
    categories.CodeOf(sheet.cell(row, column));
  }
  std::vector<std::string> names = categories.names();
  std::sort(names.begin(), names.end());
  const std::string twins = NearTwins(names);
  notes.push_back(absl::StrCat(sheet.file().name, ": ", sheet.Describe(column), " has ",
                               names.size(), " categories", twins.empty() ? "" : "; ", twins));
  return names;
}

absl::Status ReadFeatures(bool takes_text, ExactTable& table, Notes& notes) {
  const Sheet& sheet = *table.sheet;
  std::vector<NumberColumn> readers;
  for (size_t at = 0; at < table.columns.size(); ++at) {
    readers.emplace_back(sheet, table.columns[at], notes);
    table.numbers.columns += std::max<size_t>(1, table.categories[at].size());
  }
  constexpr size_t kMostIndicators = 20'000'000;
  if ((table.numbers.columns - table.columns.size()) * table.rows.size() > kMostIndicators) {
    return Invalid(sheet.file().name, ": its rows times its categories pass the limit of ",
                   kMostIndicators, "; choose fewer columns with --columns");
  }
  std::vector<std::string>& values = table.numbers.values;
  values.reserve(table.numbers.columns * table.rows.size());
  for (const size_t row : table.rows) {
    for (size_t at = 0; at < table.columns.size(); ++at) {
      const size_t column = table.columns[at];
      for (const std::string& category : table.categories[at]) {
        values.emplace_back(sheet.cell(row, column) == category ? "1" : "0");
      }
      if (!table.categories[at].empty()) continue;
      if (takes_text && sheet.kind(row, column) == CellKind::kText &&
          sheet.IsNumericColumn(column)) {
        return WordAmongFeatures(sheet, row, column);
      }
      CJ_RETURN_IF_ERROR(readers[at].Read(row, values.emplace_back()));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<ExactTable> ExactTable::Parse(InputFile file, const ExactOptions& options,
                                             Notes& notes) {
  CJ_RETURN_IF_ERROR(Prepare(file, options.sheet.encoding, notes));
  ExactTable table;
  CJ_ASSIGN_OR_RETURN(table.sheet, Sheet::Parse(std::move(file), options.sheet, notes));
  const Sheet& sheet = *table.sheet;
  CJ_RETURN_IF_ERROR(CheckRows(sheet));
  ColumnChoice choice{.named = options.columns, .text = options.text};
  CJ_ASSIGN_OR_RETURN(choice.categorical, FindColumns(sheet, options.categorical));
  if (options.label_column.has_value()) {
    CJ_ASSIGN_OR_RETURN(choice.reserved.emplace_back(),
                        FindLabelColumn(sheet, *options.label_column));
  }
  const std::vector<size_t> labels = choice.reserved;
  CJ_ASSIGN_OR_RETURN(const std::optional<size_t> weights,
                      sheet.FindIfNamed(options.weight_column));
  if (weights.has_value() && absl::c_linear_search(labels, *weights)) {
    return Invalid(sheet.Describe(*weights),
                   " cannot hold both weights and labels; pass --label-column");
  }
  if (weights.has_value()) choice.reserved.push_back(*weights);
  CJ_ASSIGN_OR_RETURN(table.columns, ChooseColumns(sheet, choice, notes));
  const bool takes_text = options.label_column.has_value();
  const auto is_text = [&](size_t column) {
    // Numbers that a file declares as categories serve a hyperplane as numbers.
    const bool as_numbers = options.text == TextUse::kNone && sheet.IsNumericColumn(column) &&
                            !absl::c_linear_search(choice.categorical, column);
    return takes_text && !as_numbers && HoldsCategories(sheet, column, choice);
  };
  std::vector<size_t> numeric = table.columns;
  std::erase_if(numeric, is_text);
  if (weights.has_value()) numeric.push_back(*weights);
  CJ_ASSIGN_OR_RETURN(table.rows, CompleteRows(sheet, numeric, options.drop_missing, notes));
  for (const size_t label : labels) {
    CJ_RETURN_IF_ERROR(KeepLabelled(label, options.drop_missing, table, notes));
    ReadLabels(label, table);
    NoteClasses(table, label, notes);
  }
  if (weights.has_value()) {
    CJ_ASSIGN_OR_RETURN(table.weights, ReadDecimals(sheet, table.rows, *weights, notes));
  }
  table.categories.resize(table.columns.size());
  for (size_t at = 0; at < table.columns.size(); ++at) {
    if (!is_text(table.columns[at])) continue;
    CJ_ASSIGN_OR_RETURN(table.categories[at], ListCategories(table, table.columns[at], notes));
  }
  CJ_RETURN_IF_ERROR(ReadFeatures(takes_text, table, notes));
  return table;
}

absl::Status ExactTable::Locate(const absl::Status& status) const {
  return LocateRow(status, sheet->file().name, rows, sheet);
}

}  // namespace crossjoin::cli
