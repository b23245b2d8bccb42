// What a file gives to K-medoids: points, or the costs of serving them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/cli/input/tables/values.h"
#include "kernels/optimize/kmedoids/kmedoids.h"

namespace crossjoin::cli {

// What the cells of a file should be.
enum class Cells : uint8_t {
  kUnknown,  // numbers, unless they look like costs
  kNumbers,
  kPlaces,      // a latitude and a longitude
  kFlags,       // numbers, or yes and no
  kCategories,  // numbers or text
  kMixed,       // the same, and some may be missing
  kFeatures,    // numbers or text, of which any is a value
  kCosts,
};

// The columns of some points, by which a second table is read alike.
struct Schema {
  std::vector<std::string> names;                     // each may be empty
  std::vector<std::optional<Categories>> categories;  // of each that holds their codes

  bool is_named() const;
};

// Empty strings leave the choice to the reader.
struct PointOptions {
  SheetOptions sheet;
  std::string format = "auto";  // or csv, npy, tsplib, orlib, long
  Cells cells = Cells::kNumbers;
  std::vector<std::string> columns;
  std::vector<std::string> categorical;
  std::string weight_column;
  std::string name_column;
  bool names_may_lack = false;  // it is no error if the table has no such column
  bool drop_missing = false;

  const Schema* like = nullptr;
  const char* columns_flag = "--columns";
  bool label_may_follow = false;  // one column more than `like` has, which is left out

  // Of costs.
  std::string row_names;      // "yes" or "no"
  std::string extra_columns;  // "ignore" or "candidates"
  std::string fill;           // "none", "diagonal" or "mirror"
};

// A row of the file is, in a long table, a point as it first appears.
struct Points {
  size_t size() const { return rows.size(); }
  size_t candidates() const;

  // Of a row of the file; perhaps empty.
  std::string NameOf(size_t file_row) const;

  // Keeps the points for which `stays` is true.
  void Keep(const std::vector<bool>& stays);

  // See LocateRow.
  absl::Status Locate(const absl::Status& status) const;

  std::string file_name;
  Matrix data;
  kmedoids::SparseCosts sparse;  // in place of the data
  std::vector<double> weights;   // empty for none
  Schema schema;                 // for costs, the names are the candidates'

  bool precomputed = false;
  bool square = false;          // candidate j is the point in row j of the costs
  bool lacks_diagonal = false;  // the candidates are points, but none serves itself
  uint32_t k = 0;               // if the file says
  std::string weight_type;      // TSPLIB's rule for distances, if it has one

  size_t file_rows = 0;      // with the dropped ones
  std::vector<size_t> rows;  // the file's row for each point
  std::optional<Sheet> sheet;
  std::optional<size_t> name_column;
  std::vector<std::string> row_names;  // where there is no sheet
};

// Of every row of a matrix.
Points PointsIn(Matrix matrix, const std::string& file_name);

// Puts the file, and the line if there is a sheet, in place of the "row N" of a solver's error.
absl::Status LocateRow(const absl::Status& status, const std::string& file_name,
                       const std::vector<size_t>& rows, const std::optional<Sheet>& sheet);

}  // namespace crossjoin::cli
