// Points, or a matrix of costs, from a file in any format that K-medoids takes.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/input/sheet.h"
#include "kernels/matrix.h"

namespace crossjoin::cli {

struct PointOptions {
  SheetOptions sheet;
  std::string format = "auto";  // or csv, npy, tsplib, orlib
  std::vector<std::string> columns;
  std::string weight_column;
  bool drop_missing = false;

  // Without `columns`: the first of these lists that the header has in full.
  std::vector<std::vector<std::string>> preferred_columns;

  // Failing that too, one numeric column more than this is taken for a label, and left out.
  size_t most_columns = 0;
};

struct Points {
  static absl::StatusOr<Points> Parse(InputFile file, const PointOptions& options, Notes& notes);

  // See LocateRow.
  absl::Status Locate(const absl::Status& status) const;

  std::string file_name;
  Matrix data;
  std::vector<double> weights;  // empty for none
  bool precomputed = false;     // by the file's own format
  uint32_t k = 0;               // if the file says

  size_t file_rows = 0;                   // with the dropped ones
  std::vector<size_t> rows;               // the file's row for each of `data`, ascending
  std::vector<std::string> column_names;  // of `data`; each may be empty
  std::optional<Sheet> sheet;
};

// Puts the file, and the line if there is a sheet, in place of the "row N" of a solver's error.
absl::Status LocateRow(const absl::Status& status, const std::string& file_name,
                       const std::vector<size_t>& rows, const std::optional<Sheet>& sheet);

}  // namespace crossjoin::cli
