#include "client/cli/input/points.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "client/cli/input/benchmark_formats.h"
#include "client/cli/input/columns.h"
#include "client/cli/input/npy.h"
#include "kernels/row_error.h"

namespace crossjoin::cli {
namespace {

std::vector<std::string> NamedColumns(const Sheet& sheet, const PointOptions& options) {
  const auto is_there = [&](const std::string& name) {
    return !name.empty() && sheet.Find(name).ok();
  };
  for (const std::vector<std::string>& names : options.preferred_columns) {
    if (options.columns.empty() && std::all_of(names.begin(), names.end(), is_there)) return names;
  }
  return options.columns;
}

absl::Status FromSheet(InputFile file, const PointOptions& options, Notes& notes, Points& points) {
  CJ_ASSIGN_OR_RETURN(points.sheet, Sheet::Parse(std::move(file), options.sheet, notes));
  const Sheet& sheet = *points.sheet;
  std::vector<size_t> weight;
  if (!options.weight_column.empty()) {
    CJ_ASSIGN_OR_RETURN(weight.emplace_back(), sheet.Find(options.weight_column));
  }
  CJ_ASSIGN_OR_RETURN(std::vector<size_t> columns,
                      ChooseColumns(sheet, NamedColumns(sheet, options), weight, notes));
  if (options.most_columns > 0 && options.columns.empty() &&
      columns.size() == options.most_columns + 1) {
    notes.back() += "; the last of those is taken for labels";
    columns.pop_back();
  }
  std::vector<size_t> needed = columns;
  needed.insert(needed.end(), weight.begin(), weight.end());
  CJ_ASSIGN_OR_RETURN(points.rows, CompleteRows(sheet, needed, options.drop_missing, notes));
  CJ_ASSIGN_OR_RETURN(points.data, ReadNumbers(sheet, points.rows, columns));
  CJ_ASSIGN_OR_RETURN(Matrix weights, ReadNumbers(sheet, points.rows, weight));
  points.weights = std::move(weights.values);
  points.file_rows = sheet.rows();
  for (const size_t column : columns) points.column_names.push_back(sheet.name(column));
  return absl::OkStatus();
}

void FromMatrix(Matrix matrix, bool drop_missing, Points& points) {
  points.file_rows = matrix.rows;
  points.column_names.resize(matrix.columns);
  for (size_t row = 0; row < matrix.rows; ++row) {
    const absl::Span<const double> values = matrix.row(row);
    if (drop_missing &&
        std::any_of(values.begin(), values.end(), [](double x) { return std::isnan(x); })) {
      continue;
    }
    if (points.rows.size() < row) {
      std::copy(values.begin(), values.end(), &matrix.values[points.rows.size() * matrix.columns]);
    }
    points.rows.push_back(row);
  }
  matrix.rows = points.rows.size();
  matrix.values.resize(matrix.rows * matrix.columns);
  points.data = std::move(matrix);
}

}  // namespace

absl::StatusOr<Points> Points::Parse(InputFile file, const PointOptions& options, Notes& notes) {
  Points points{.file_name = file.name};
  std::string format = options.format == "auto" && IsNpy(file) ? "npy" : options.format;
  if (format != "npy") CJ_RETURN_IF_ERROR(DecodeText(file, options.sheet.encoding, notes));
  if (format == "auto" && LooksLikeOrlib(file)) {
    return Invalid(file.name,
                   " may be an OR-Library graph or a table; pass --input-format orlib or csv");
  }
  if (format == "auto") format = IsTsplib(file) ? "tsplib" : "csv";
  if (format == "csv") {
    CJ_RETURN_IF_ERROR(FromSheet(std::move(file), options, notes, points));
    return points;
  }
  if (!options.columns.empty() || !options.weight_column.empty()) {
    return Invalid(file.name, " has no named columns to choose from");
  }
  BenchmarkInstance instance;
  if (format == "npy") {
    CJ_ASSIGN_OR_RETURN(instance.data, ParseNpy(file));
  } else {
    CJ_ASSIGN_OR_RETURN(instance, format == "orlib" ? ParseOrlib(file) : ParseTsplib(file));
  }
  points.precomputed = instance.precomputed;
  points.k = instance.k;
  FromMatrix(std::move(instance.data), options.drop_missing, points);
  return points;
}

absl::Status LocateRow(const absl::Status& status, const std::string& file_name,
                       const std::vector<size_t>& rows, const std::optional<Sheet>& sheet) {
  const std::optional<RowError> error = AsRowError(status);
  if (!error.has_value() || error->row >= rows.size()) return status;
  const size_t row = rows[error->row];
  const std::string place = sheet.has_value()
                                ? absl::StrCat("line ", sheet->line(row), " (row ", row, ")")
                                : absl::StrCat("row ", row);
  return Invalid(file_name, " ", place, ": ", error->cause);
}

absl::Status Points::Locate(const absl::Status& status) const {
  return LocateRow(status, file_name, rows, sheet);
}

}  // namespace crossjoin::cli
