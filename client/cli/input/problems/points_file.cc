#include "client/cli/input/problems/points_file.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/cli/input/bytes/archive.h"
#include "client/cli/input/costs/cost_matrix.h"
#include "client/cli/input/costs/fill.h"
#include "client/cli/input/costs/labels.h"
#include "client/cli/input/costs/long_guess.h"
#include "client/cli/input/costs/long_table.h"
#include "client/cli/input/points/benchmark_formats.h"
#include "client/cli/input/points/npy.h"
#include "client/cli/input/points/places.h"
#include "client/cli/input/points/table_points.h"
#include "client/cli/input/tables/identifiers.h"

namespace crossjoin::cli {
namespace {

absl::Status LooksLikeCosts(const std::string& file_name) {
  return Invalid(file_name,
                 " looks like a matrix of costs; pass --metric precomputed, or --metric "
                 "sqeuclidean if its rows are points");
}

// Whether the rows have the names of the columns.
bool EchoesItsHeader(const Sheet& sheet) {
  if (!sheet.has_header() || sheet.rows() < 3 || sheet.rows() >= sheet.columns()) return false;
  std::vector<std::string> names;
  for (size_t column = 1; column < sheet.columns(); ++column) names.push_back(sheet.name(column));
  return !sheet.IsNumericColumn(0) && LabelMatch(CellsOf(sheet, 0), names).matched == sheet.rows();
}

absl::StatusOr<Points> FromTable(InputFile file, PointOptions options, Notes& notes) {
  if (options.format != "long" && options.cells == Cells::kCosts) {
    return ParseCostMatrix(std::move(file), options, notes);
  }
  if (options.format == "long") options.sheet.most_rows = kMaxCells;
  CJ_ASSIGN_OR_RETURN(Sheet sheet, Sheet::Parse(std::move(file), options.sheet, notes));
  if (options.format == "long") return ReadLongTable(sheet, options, notes);
  if (options.cells == Cells::kUnknown && options.columns.empty()) {
    if (EchoesItsHeader(sheet)) return LooksLikeCosts(sheet.file().name);
    if (options.format == "auto" && NamesPairs(sheet, options)) return AskForLongColumns(sheet);
  }
  return TablePoints(std::move(sheet), options, notes);
}

absl::StatusOr<Points> FromNpy(const InputFile& file, const PointOptions& options, Notes& notes) {
  CJ_ASSIGN_OR_RETURN(Matrix matrix, ParseNpy(file));
  Points points = PointsIn(std::move(matrix), file.name);
  if (options.cells == Cells::kCosts) {
    CJ_RETURN_IF_ERROR(ExpandCondensed(points, options, notes));
    points.square = points.data.rows == points.data.columns;
    CJ_RETURN_IF_ERROR(FillCosts(points, {}, options, notes));
  } else if (options.drop_missing) {
    std::vector<bool> complete;
    for (size_t i = 0; i < points.size(); ++i) {
      const absl::Span<const double> row = points.data.row(i);
      complete.push_back(
          std::none_of(row.begin(), row.end(), [](double x) { return std::isnan(x); }));
    }
    points.Keep(complete);
  }
  return points;
}

absl::StatusOr<Points> ParseAnyFormat(InputFile file, const PointOptions& options, Notes& notes) {
  CJ_RETURN_IF_ERROR(Prepare(file, options.sheet.encoding, notes));
  std::string format = options.format;
  if (format == "auto" && IsNpy(file)) format = "npy";
  if (format == "auto" && !IsZip(file)) {
    if (LooksLikeOrlib(file)) {
      return Invalid(file.name,
                     " may be an OR-Library graph or a table; pass --input-format orlib or csv");
    }
    if (IsTsplib(file)) format = "tsplib";
  }
  if (format == "auto" || format == "csv" || format == "long") {
    return FromTable(std::move(file), options, notes);
  }
  if (!options.columns.empty() || !options.weight_column.empty() || !options.name_column.empty() ||
      !options.categorical.empty()) {
    return Invalid(file.name, " has no named columns to choose from");
  }
  if (format == "npy") return FromNpy(file, options, notes);
  return format == "orlib" ? ParseOrlib(file) : ParseTsplib(file);
}

}  // namespace

absl::StatusOr<Points> ParsePoints(InputFile file, const PointOptions& options, Notes& notes) {
  CJ_ASSIGN_OR_RETURN(Points points, ParseAnyFormat(std::move(file), options, notes));
  if (options.cells == Cells::kCosts && !points.precomputed) {
    return Invalid(points.file_name,
                   " holds points, not costs, so --metric precomputed does not apply");
  }
  if (options.cells != Cells::kUnknown || points.precomputed) return points;
  if (LooksLikeDistances(points.data)) return LooksLikeCosts(points.file_name);
  if (NamesPlaces(points.schema.names)) {
    notes.push_back(points.file_name + ": for distances on the Earth, pass --metric haversine");
  }
  return points;
}

}  // namespace crossjoin::cli
