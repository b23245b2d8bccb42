#include "client/cli/input/points/points.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "kernels/row_error.h"

namespace crossjoin::cli {

bool Schema::is_named() const { return std::count(names.begin(), names.end(), "") == 0; }

size_t Points::candidates() const { return precomputed ? schema.names.size() : size(); }

std::string Points::NameOf(size_t file_row) const {
  if (name_column.has_value()) return std::string(sheet->cell(file_row, *name_column));
  return row_names.empty() ? "" : row_names.at(file_row);
}

void Points::Keep(const std::vector<bool>& stays) {
  size_t kept = 0;
  for (size_t i = 0; i < stays.size(); ++i) {
    if (!stays[i]) continue;
    if (kept < i) std::copy_n(data.row(i).begin(), data.columns, &data.values[kept * data.columns]);
    if (!weights.empty()) weights[kept] = weights[i];
    rows[kept++] = rows[i];
  }
  square &= kept == stays.size();
  rows.resize(kept);
  weights.resize(std::min(kept, weights.size()));
  data.rows = kept;
  data.values.resize(kept * data.columns);
}

Points PointsIn(Matrix matrix, const std::string& file_name) {
  Points points{.file_name = file_name, .data = std::move(matrix)};
  points.schema.names.resize(points.data.columns);
  points.schema.categories.resize(points.data.columns);
  points.rows.resize(points.file_rows = points.data.rows);
  std::iota(points.rows.begin(), points.rows.end(), 0);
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
