#include "client/cli/input/points/table_points.h"

#include <cmath>
#include <utility>

#include "absl/algorithm/container.h"
#include "client/cli/input/points/places.h"
#include "client/cli/input/tables/columns.h"
#include "client/cli/input/tables/identifiers.h"

namespace crossjoin::cli {
namespace {

bool HasAll(const Sheet& sheet, const Schema& schema) {
  return schema.is_named() && sheet.has_header() && FindColumns(sheet, schema.names).ok();
}

TextUse TextUseOf(const PointOptions& options) {
  if (options.cells == Cells::kFlags) return TextUse::kFlags;
  const bool categories = options.cells >= Cells::kCategories;
  if (options.like == nullptr) return categories ? TextUse::kCategories : TextUse::kNone;
  const auto holds_text = [](const auto& column) { return column.has_value(); };
  return absl::c_any_of(options.like->categories, holds_text) ? TextUse::kAll : TextUse::kNone;
}

absl::StatusOr<std::vector<size_t>> DataColumns(const Sheet& sheet, const PointOptions& options,
                                                ColumnChoice choice, Notes& notes) {
  const Schema* const like = options.like;
  const bool by_schema = like != nullptr && choice.named.empty() && HasAll(sheet, *like);
  if (by_schema) choice.named = like->names;
  if (options.cells == Cells::kPlaces && !by_schema) {
    return PlaceColumns(sheet, options, choice.reserved, notes);
  }
  if (like != nullptr && choice.named.empty() && like->is_named() && sheet.has_header()) {
    return Invalid(FindColumns(sheet, like->names).status().message(), "; name the ",
                   like->names.size(), " that match with ", options.columns_flag,
                   options.label_may_follow ? "" : ", or use fewer of the points' with --columns");
  }
  CJ_ASSIGN_OR_RETURN(std::vector<size_t> columns, ChooseColumns(sheet, choice, notes));
  if (like == nullptr) return columns;
  if (options.label_may_follow && choice.named.empty() &&
      columns.size() == like->names.size() + 1) {
    notes.back() += "; the last of those is taken for labels";
    columns.pop_back();
  }
  if (columns.size() == like->names.size()) return columns;
  return Invalid(sheet.file().name, " has ", columns.size(), " columns of data, not ",
                 like->names.size(), "; choose them with ", options.columns_flag);
}

Schema SchemaOf(const Sheet& sheet, const std::vector<size_t>& columns, const ColumnChoice& choice,
                const PointOptions& options) {
  Schema schema;
  for (const size_t column : columns) {
    schema.names.push_back(sheet.name(column));
    // Identifiers that are asked for are equal or not, but never near.
    const bool text = choice.text == TextUse::kCategories &&
                      (HoldsCategories(sheet, column, choice) || IsIdentifier(sheet, column));
    schema.categories.push_back(text ? std::optional(Categories()) : std::nullopt);
  }
  if (options.like != nullptr) schema.categories = options.like->categories;
  return schema;
}

// Reads one column as its kind of cells asks.
class PointColumn {
 public:
  PointColumn(const Sheet& sheet, size_t column, Cells cells, bool first,
              std::optional<Categories>& categories, Notes& notes)
      : sheet_(sheet),
        column_(column),
        cells_(cells),
        first_(first),
        categories_(categories),
        numbers_(sheet, column, notes) {}

  absl::Status Read(size_t row, double& value) {
    const CellKind kind = sheet_.kind(row, column_);
    const absl::string_view cell = sheet_.cell(row, column_);
    std::optional<double> special;
    if (cells_ == Cells::kMixed && kind == CellKind::kMissing &&
        (!categories_ || IsMissingWord(cell))) {
      special = NAN;
    } else if (categories_.has_value() &&
               !(kind == CellKind::kUnusable && IsSpreadsheetError(cell))) {
      special = categories_->CodeOf(cell);
    } else if (kind == CellKind::kText && cells_ == Cells::kFlags) {
      special = AsFlag(cell);
    } else if (kind == CellKind::kText && cells_ == Cells::kPlaces) {
      special = FromCompass(cell, first_);
    }
    if (special.has_value()) {
      value = *special;
      return absl::OkStatus();
    }
    if (kind != CellKind::kText || cells_ < Cells::kCategories ||
        !sheet_.IsNumericColumn(column_)) {
      return numbers_.Read(row, value);
    }
    return WordAmongFeatures(sheet_, row, column_);
  }

 private:
  const Sheet& sheet_;
  size_t column_;
  Cells cells_;
  bool first_;
  std::optional<Categories>& categories_;
  NumberColumn numbers_;
};

absl::Status ReadData(const std::vector<size_t>& columns, Cells cells, Points& points,
                      Notes& notes) {
  std::vector<PointColumn> readers;
  for (size_t at = 0; at < columns.size(); ++at) {
    readers.emplace_back(*points.sheet, columns[at], cells, at == 0, points.schema.categories[at],
                         notes);
  }
  Matrix& data = points.data = PlainNumbers(*points.sheet, points.rows, columns);
  for (size_t j = 0; j < columns.size(); ++j) {
    const bool numerals = points.schema.categories[j].has_value() &&
                          points.sheet->Count(CellKind::kText, columns[j]) +
                                  points.sheet->Count(CellKind::kMissing, columns[j]) <
                              points.file_rows;
    for (size_t i = 0; i < data.rows && numerals; ++i) data.values[i * data.columns + j] = NAN;
  }
  return FillNans(data, [&](size_t i, size_t j, double& value) {
    return readers[j].Read(points.rows[i], value);
  });
}

void NoteCategories(const Points& points, const std::vector<size_t>& columns, Notes& notes) {
  std::vector<size_t> text;
  std::string twins;
  for (size_t at = 0; at < columns.size(); ++at) {
    if (!points.schema.categories[at].has_value()) continue;
    text.push_back(columns[at]);
    if (twins.empty()) twins = NearTwins(points.schema.categories[at]->names());
  }
  if (text.empty()) return;
  notes.push_back(absl::StrCat(points.file_name, ": categories are in ",
                               ListColumns(*points.sheet, text), twins.empty() ? "" : "; ", twins));
}

// Of the columns in which a row needs a value.
std::vector<size_t> Needed(const std::vector<size_t>& columns, const Schema& schema,
                           const PointOptions& options) {
  std::vector<size_t> needed;
  if (options.cells == Cells::kMixed && !options.drop_missing) return needed;
  for (size_t at = 0; at < columns.size(); ++at) {
    if (options.cells != Cells::kFeatures || !schema.categories[at]) needed.push_back(columns[at]);
  }
  return needed;
}

}  // namespace

absl::StatusOr<Points> TablePoints(Sheet table, const PointOptions& options, Notes& notes) {
  Points points{.file_name = table.file().name, .file_rows = table.rows()};
  const Sheet& sheet = points.sheet.emplace(std::move(table));
  CJ_RETURN_IF_ERROR(CheckRows(sheet));
  CJ_ASSIGN_OR_RETURN(const auto weight, sheet.FindIfNamed(options.weight_column));
  if (!options.names_may_lack || sheet.FindIfNamed(options.name_column).ok()) {
    CJ_ASSIGN_OR_RETURN(points.name_column, sheet.FindIfNamed(options.name_column));
  }
  ColumnChoice choice{.named = options.columns, .text = TextUseOf(options)};
  CJ_ASSIGN_OR_RETURN(choice.categorical, FindColumns(sheet, options.categorical));
  if (weight.has_value()) choice.reserved.push_back(*weight);
  if (points.name_column.has_value()) choice.reserved.push_back(*points.name_column);
  CJ_ASSIGN_OR_RETURN(const std::vector<size_t> columns,
                      DataColumns(sheet, options, choice, notes));
  points.schema = SchemaOf(sheet, columns, choice, options);

  std::vector<size_t> needed = Needed(columns, points.schema, options);
  if (weight.has_value()) needed.push_back(*weight);
  CJ_ASSIGN_OR_RETURN(points.rows, CompleteRows(sheet, needed, options.drop_missing, notes));
  CJ_RETURN_IF_ERROR(ReadData(columns, options.cells, points, notes));
  NoteCategories(points, columns, notes);
  if (weight.has_value()) {
    CJ_ASSIGN_OR_RETURN(Matrix weights, ReadNumbers(sheet, points.rows, {*weight}, notes));
    points.weights = std::move(weights.values);
  }
  if (!points.name_column.has_value()) points.name_column = NameColumn(sheet, columns);
  return points;
}

}  // namespace crossjoin::cli
