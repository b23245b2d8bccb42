#include "client/cli/input/costs/cost_matrix.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/algorithm/container.h"
#include "client/cli/input/costs/fill.h"
#include "client/cli/input/costs/frame.h"
#include "client/cli/input/costs/labels.h"
#include "client/cli/input/costs/long_guess.h"
#include "client/cli/input/costs/long_table.h"
#include "client/cli/input/costs/phylip.h"
#include "client/cli/input/costs/triangle.h"
#include "client/cli/input/tables/columns.h"
#include "client/cli/input/tables/header.h"
#include "client/cli/input/tables/identifiers.h"
#include "client/cli/input/tables/names.h"

namespace crossjoin::cli {
namespace {

bool NamesAnAttribute(const std::string& text) {
  const ColumnName name(text);
  return name.Is(
      "latitude longitude lat lon lng population pop demand weight weights total sum mean id");
}

// Distances to one more place obey the triangle inequality, |x(i) - x(j)| <= d(i, j) <= x(i) +
// x(j), or nearly so; populations and coordinates do not.
bool MayBePlace(const Matrix& costs, size_t extra, const std::vector<size_t>& row_of) {
  constexpr double kSlack = 1.5;
  for (size_t column = 0; column < costs.columns; ++column) {
    for (size_t i = 0; i < costs.rows && row_of[column] != kNoRow; ++i) {
      const double here = costs.at(i, extra);
      const double there = costs.at(row_of[column], extra);
      const double between = costs.at(i, column);
      if (!std::isfinite(here + there + between) || between == 0) continue;
      if (std::abs(here - there) > kSlack * between || between > kSlack * (here + there)) {
        return false;
      }
    }
  }
  return true;
}

class MatrixReader {
 public:
  MatrixReader(Sheet sheet, bool squared, const PointOptions& options, Notes& notes)
      : points_{.file_name = sheet.file().name,
                .file_rows = sheet.rows(),
                .sheet = std::move(sheet)},
        sheet_(*points_.sheet),
        squared_(squared),
        options_(options),
        notes_(notes) {}

  absl::StatusOr<Points> Read() && {
    CJ_RETURN_IF_ERROR(CheckRows(sheet_));
    CJ_ASSIGN_OR_RETURN(weight_, sheet_.FindIfNamed(options_.weight_column));
    CJ_ASSIGN_OR_RETURN(points_.name_column, LabelColumn(sheet_, options_));
    if (points_.name_column.has_value()) labels_ = CellsOf(sheet_, *points_.name_column);
    CJ_RETURN_IF_ERROR(ChooseCandidates());
    CJ_RETURN_IF_ERROR(ReadCosts());
    CJ_RETURN_IF_ERROR(SetExtraColumnsAside());
    if (!squared_) {
      NoteColumns(sheet_, columns_,
                  aside_.empty() ? "" : "; set aside: " + ListColumns(sheet_, aside_), notes_);
    }
    std::vector<size_t> own_rows = Align();
    if (labels_.empty() || !HasTextLabels()) {
      CJ_RETURN_IF_ERROR(ExpandCondensed(points_, options_, notes_));
      if (!points_.sheet.has_value()) return Finish({}, true);
    }
    CJ_RETURN_IF_ERROR(ReadWeights());
    return Finish(own_rows, points_.square);
  }

 private:
  bool HasTextLabels() const { return !sheet_.IsNumericColumn(*points_.name_column); }

  LabelMatch Match() const {
    std::vector<std::string> names;
    for (const size_t column : columns_) names.push_back(sheet_.name(column));
    LabelMatch match(labels_, names);
    // Points and candidates that are numbered apart share numbers, but do not cost 0 by them.
    if (labels_.size() == names.size() || labels_.empty() || HasTextLabels()) return match;
    size_t zeros = 0;
    size_t blanks = 0;
    for (size_t at = 0; at < names.size(); ++at) {
      if (match.row_of[at] == kNoRow) continue;
      zeros += points_.data.at(match.row_of[at], at) == 0 ? 1 : 0;
      blanks += std::isnan(points_.data.at(match.row_of[at], at)) ? 1 : 0;
    }
    const bool same_places =
        zeros == match.matched || (blanks == match.matched && blanks >= 3) ||
        absl::c_any_of(names, [](auto& name) { return KindOf(name) == CellKind::kText; });
    return same_places ? match : LabelMatch({}, names);
  }

  bool HoldsCosts(size_t column) const {
    const std::string& name = sheet_.name(column);
    if (sheet_.IsEmptyColumn(column)) return !name.empty() || !sheet_.cell(0, column).empty();
    if (!sheet_.IsNumericColumn(column)) return false;
    const bool index = column < points_.name_column.value_or(0) &&
                       (IsIdentifier(sheet_, column) || CountsFrom(sheet_, column).has_value());
    return !index && (!NamesAnAttribute(name) || absl::c_linear_search(labels_, name));
  }

  absl::Status ChooseCandidates() {
    CJ_ASSIGN_OR_RETURN(columns_, FindColumns(sheet_, options_.columns));
    for (size_t column = 0; column < sheet_.columns() && options_.columns.empty(); ++column) {
      if (column == weight_ || column == points_.name_column) continue;
      // A column with a row of its own is a candidate, however many words it has for "no way".
      const bool has_row = !sheet_.IsNumericColumn(column) && !sheet_.name(column).empty() &&
                           absl::c_linear_search(labels_, sheet_.name(column));
      if (has_row || HoldsCosts(column)) {
        columns_.push_back(column);
      } else if (!sheet_.IsEmptyColumn(column)) {
        aside_.push_back(column);
      }
    }
    if (columns_.empty()) return Invalid(points_.file_name, " has no column of costs");
    for (size_t row = 0; row < labels_.size(); ++row) {
      const bool is_column = absl::c_any_of(
          columns_, [&](size_t column) { return sheet_.name(column) == labels_[row]; });
      if (row + 3 >= labels_.size() && NamesAnAttribute(labels_[row]) && !is_column) {
        return sheet_.ErrorAt(row, *points_.name_column, Quoted(labels_[row]),
                              " does not look like a point; remove or rename the row");
      }
    }
    return absl::OkStatus();
  }

  absl::Status ReadCosts() {
    std::vector<NumberColumn> readers;
    for (const size_t column : columns_) readers.emplace_back(sheet_, column, units_);
    points_.rows.resize(sheet_.rows());
    std::iota(points_.rows.begin(), points_.rows.end(), 0);
    points_.data = PlainNumbers(sheet_, points_.rows, columns_);
    CJ_RETURN_IF_ERROR(FillNans(points_.data, [&](size_t row, size_t at, double& cost) {
      return ReadCost(sheet_, row, columns_[at], readers[at], cost);
    }));
    // A remark below the matrix would be a point that nothing reaches.
    const size_t last = sheet_.rows() - 1;
    if (last >= columns_.size() && columns_.size() > 1 && !options_.drop_missing &&
        absl::c_all_of(columns_,
                       [&](size_t column) { return sheet_.cell(last, column).empty(); })) {
      return sheet_.file().ErrorAt(sheet_.line(last),
                                   "this row has no costs; fill it or remove it");
    }
    if (!units_.empty()) notes_.push_back(units_[0]);
    return absl::OkStatus();
  }

  // Where every row has a column, what are the other columns?
  absl::Status SetExtraColumnsAside() {
    const LabelMatch match = Match();
    if (match.matched < std::max<size_t>(labels_.size(), 2) || match.matched == columns_.size() ||
        !options_.columns.empty() || options_.extra_columns == "candidates") {
      return absl::OkStatus();
    }
    std::vector<size_t> matched;
    for (size_t at = 0; at < columns_.size(); ++at) {
      (match.row_of[at] == kNoRow ? aside_ : matched).push_back(columns_[at]);
      if (match.row_of[at] == kNoRow && options_.extra_columns.empty() &&
          MayBePlace(points_.data, at, match.row_of)) {
        return Invalid(points_.file_name, ": ", sheet_.Describe(columns_[at]),
                       " has no row of its own; pass --extra-columns candidates if it is a place "
                       "that may serve, or --extra-columns ignore");
      }
    }
    columns_ = std::move(matched);
    return ReadCosts();
  }

  // Names the candidates and, if they are the points, puts the rows in their order. Returns the row
  // of each.
  std::vector<size_t> Align() {
    LabelMatch match = Match();
    Matrix& costs = points_.data;
    if (match.matched == costs.rows && costs.rows == costs.columns &&
        match.row_of != points_.rows) {
      Matrix ordered{costs.rows, costs.columns, {}};
      for (const size_t row : match.row_of) {
        ordered.values.insert(ordered.values.end(), costs.row(row).begin(), costs.row(row).end());
      }
      costs = std::move(ordered);
      std::swap(points_.rows, match.row_of);
    }
    // Where only some labels agree, the order rules if the diagonal, or every such label, bears it
    // out.
    bool in_order = true;
    bool nil = true;
    for (size_t at = 0; at < costs.columns && costs.rows == costs.columns; ++at) {
      in_order &= match.row_of[at] == at || match.row_of[at] == kNoRow;
      nil &= costs.at(at, at) == 0 || std::isnan(costs.at(at, at));
    }
    points_.square = costs.rows == costs.columns && (in_order || nil);
    for (size_t at = 0; at < costs.columns; ++at) {
      const bool by_rows = points_.square && !sheet_.has_header() && !labels_.empty();
      points_.schema.names.push_back(by_rows ? labels_[at] : sheet_.name(columns_[at]));
    }
    return in_order || !points_.square ? match.row_of : std::vector<size_t>();
  }

  absl::Status ReadWeights() {
    if (!weight_.has_value()) return absl::OkStatus();
    CJ_ASSIGN_OR_RETURN(const std::vector<size_t> complete,
                        CompleteRows(sheet_, {*weight_}, options_.drop_missing, notes_));
    NumberColumn reader(sheet_, *weight_, notes_);
    for (const size_t row : points_.rows) {
      double& weight = points_.weights.emplace_back(NAN);
      if (absl::c_binary_search(complete, row)) CJ_RETURN_IF_ERROR(reader.Read(row, weight));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Points> Finish(const std::vector<size_t>& own_rows, bool square) {
    points_.square = square;
    CJ_RETURN_IF_ERROR(FillCosts(points_, own_rows, options_, notes_));
    std::vector<bool> weighed;
    for (const double weight : points_.weights) weighed.push_back(!std::isnan(weight));
    if (!weighed.empty()) points_.Keep(weighed);
    return std::move(points_);
  }

  Points points_;
  const Sheet& sheet_;
  const bool squared_;  // from a triangle, so its columns are not the file's
  const PointOptions& options_;
  Notes& notes_;
  Notes units_;  // of which one will do

  std::optional<size_t> weight_;
  std::vector<std::string> labels_;  // of the rows, if they have any
  std::vector<size_t> columns_;      // of the candidates
  std::vector<size_t> aside_;
};

// pandas heads a vector with 0.
absl::StatusOr<bool> CostsHaveHeader(const Sheet& sheet) {
  if (sheet.columns() == 1 && sheet.cell(0, 0) == "0") {
    return !SideOfPairs(sheet.rows()).has_value() && SideOfPairs(sheet.rows() - 1).has_value();
  }
  if (sheet.columns() == 2 && sheet.cell(0, 0).empty() && sheet.cell(0, 1) == "0") return true;
  return MatrixHasHeader(sheet);
}

absl::StatusOr<Grid> GridOfCosts(InputFile file, const SheetOptions& options, Notes& notes) {
  const bool plain = options.delimiter.empty() && options.skip_lines == 0 && options.sheet.empty();
  if (!plain || !SplitPhylip(file.bytes).has_value()) {
    return Grid::Parse(std::move(file), options, notes);
  }
  Grid grid{.file = std::make_unique<InputFile>(std::move(file)), .delimiter = ' '};
  grid.records = *SplitPhylip(grid.file->bytes);
  CJ_RETURN_IF_ERROR(grid.records.CheckSize(*grid.file, options.most_rows));
  return grid;
}

}  // namespace

absl::StatusOr<Points> ParseCostMatrix(InputFile file, PointOptions options, Notes& notes) {
  CJ_ASSIGN_OR_RETURN(Grid grid, GridOfCosts(std::move(file), options.sheet, notes));
  const std::optional<size_t> side = TakeCountLine(grid.records);
  if (side.has_value() && options.sheet.header.empty()) options.sheet.header = "no";
  bool squared = false;
  if (options.fill != "none" && options.columns.empty() && options.weight_column.empty() &&
      options.name_column.empty()) {
    CJ_ASSIGN_OR_RETURN(squared, SquareUp(grid, side, options));
  }
  CJ_ASSIGN_OR_RETURN(Sheet sheet,
                      Sheet::Of(std::move(grid), options.sheet, CostsHaveHeader, notes));
  if (options.format == "auto" && LooksLong(sheet, options)) {
    return GuessLongTable(sheet, options, notes);
  }
  if (options.format == "auto" && NamesEnds(sheet)) return AskForLongColumns(sheet);
  CJ_ASSIGN_OR_RETURN(Points points,
                      MatrixReader(std::move(sheet), squared, options, notes).Read());
  if (side.has_value() && options.columns.empty() && options.fill != "none" &&
      (points.file_rows != *side || points.candidates() != *side)) {
    return Invalid(points.file_name, " announces ", *side, " points, but has ", points.file_rows,
                   " rows of ", points.candidates(),
                   " costs; if it need not be square, pass --skip-lines 1");
  }
  return points;
}

}  // namespace crossjoin::cli
