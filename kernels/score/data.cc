#include "kernels/score/data.h"

#include <algorithm>
#include <charconv>
#include <numeric>
#include <optional>
#include <tuple>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "kernels/score/formula/syntax.h"
#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

// Some of a matrix's rows, or of its columns.
struct Lines {
  Lines(size_t count, const std::vector<std::string>& given) : at(count), labels(given) {
    std::iota(at.begin(), at.end(), 0);
    const auto counts_from = [&](size_t first) {
      return std::all_of(at.begin(), at.end(),
                         [&](size_t line) { return labels[line] == absl::StrCat(first + line); });
    };
    numbered = labels.empty() || counts_from(0) || counts_from(1);
  }

  // Puts them in the order of the names. Returns a name that they lack, and then changes nothing.
  std::optional<std::string> Follow(absl::Span<const std::string> names) {
    absl::flat_hash_map<std::string, size_t> lines;
    bool in_order = at.size() == names.size();
    for (size_t i = 0; i < at.size(); ++i) {
      in_order = in_order && labels[at[i]] == names[i];
      if (!lines.emplace(labels[at[i]], at[i]).second) lines[labels[at[i]]] = SIZE_MAX;
    }
    if (in_order) return std::nullopt;
    std::vector<size_t> found;
    for (const std::string& name : names) {
      if (!lines.contains(name) || lines[name] == SIZE_MAX) return name;
      found.push_back(lines[name]);
    }
    at = std::move(found);
    return std::nullopt;
  }

  std::vector<size_t> at;
  const std::vector<std::string>& labels;
  bool numbered;  // so that its labels may mean nothing
};

}  // namespace

bool Data::HasColumn(absl::string_view name) const {
  return std::any_of(model_.constraints.columns.begin(), model_.constraints.columns.end(),
                     [&](const auto& column) { return column.name == name; });
}

uint32_t Data::CodeOf(absl::string_view text) {
  return codes_.try_emplace(text, codes_.size()).first->second;
}

absl::StatusOr<const Column*> Data::ColumnNamed(absl::string_view name) {
  if (const auto known = columns_.find(std::string(name)); known != columns_.end()) {
    return &known->second;
  }
  std::vector<std::string> names = {"item", "place"};
  for (const Constraints::Column& given : model_.constraints.columns) {
    if (!absl::EndsWith(given.name, " (as text)")) names.push_back(given.name);
    if (given.name != name) continue;
    CJ_RETURN_IF_ERROR(memory_.Require("the table", kNumberBytes * given.values.size()));
    Column& column = columns_[given.name];
    for (const std::string& text : given.values) {
      const absl::StatusOr<Decimal> number = Decimal::Parse(text);
      column.values.push_back(number.ok() ? Number(ToRational(*number)) : std::nullopt);
      if ((given.lists || !number.ok()) && column.text_example.empty()) column.text_example = text;
    }
    for (size_t row = 0; !column.text_example.empty() && row < given.values.size(); ++row) {
      column.values[row] = CodeOf(given.values[row]);
      if (!given.lists) continue;
      std::vector<uint32_t>& codes = column.lists.emplace_back();
      for (const std::string& value : SplitList(given.values[row])) codes.push_back(CodeOf(value));
    }
    return &column;
  }
  if (Find(name).ok()) {
    return Invalid(Cited(name), " is a matrix, which goes in a measure such as pairs()");
  }
  return Invalid("there is no column ", Cited(name), Suggestion(name, names));
}

absl::StatusOr<const NamedMatrix*> Data::Find(absl::string_view name) const {
  std::vector<std::string> names;
  for (const NamedMatrix& matrix : model_.matrices) {
    names.push_back(matrix.name);
    if (matrix.name != name) continue;
    const auto& [columns, texts, doubles] = matrix.values;
    const size_t rows = matrix.values.rows();
    if (rows * columns != texts.size() + doubles.size() || (!texts.empty() && !doubles.empty()) ||
        (!matrix.column_labels.empty() && matrix.column_labels.size() != columns) ||
        (!matrix.row_labels.empty() && matrix.row_labels.size() != rows)) {
      return Invalid("the values or the labels of matrix ", Cited(name), " do not suit its ",
                     columns, " columns");
    }
    return &matrix;
  }
  return Invalid("there is no matrix ", Cited(name), Suggestion(name, names));
}

absl::StatusOr<Grid> Data::Read(const NamedMatrix& matrix, absl::Span<const size_t> rows,
                                absl::Span<const size_t> columns) {
  if (rows.size() * columns.size() > kMaxTerms) {
    return Invalid("a matrix may have at most ", kMaxTerms, " entries");
  }
  CJ_RETURN_IF_ERROR(memory_.Require("the matrix", kNumberBytes * rows.size() * columns.size()));
  Grid grid{rows.size(), columns.size(), {}};
  const auto& [width, texts, doubles] = matrix.values;
  char digits[32];
  for (const size_t row : rows) {
    for (const size_t column : columns) {
      const size_t at = row * width + column;
      const absl::string_view text =
          doubles.empty()
              ? texts[at]
              : absl::string_view(
                    digits, std::to_chars(digits, std::end(digits), doubles[at]).ptr - digits);
      const absl::StatusOr<Decimal> number = Decimal::Parse(text);
      if (!number.ok()) {
        return Invalid("matrix ", Cited(matrix.name), ", row ", row, ", column ", column, ": ",
                       Cited(text), " is not a finite number");
      }
      grid.values.emplace_back(ToRational(*number));
    }
  }
  return grid;
}

absl::StatusOr<Grid> Data::MatrixNamed(absl::string_view name, Axis row_axis, Axis column_axis) {
  CJ_ASSIGN_OR_RETURN(const NamedMatrix* matrix, Find(name));
  Lines rows(matrix->values.rows(), matrix->row_labels);
  Lines columns(matrix->values.columns, matrix->column_labels);
  std::erase_if(columns.at, [&](size_t column) {
    return !columns.labels.empty() && aside_.contains({matrix->name, columns.labels[column]});
  });
  const std::string shape = absl::StrCat("matrix ", Cited(name), " has ", rows.at.size(),
                                         " rows and ", columns.at.size(), " columns");

  std::vector<std::string> names = items_.blocks ? std::vector<std::string>() : model_.item_names;
  if (row_axis == column_axis && (names.empty() || row_axis != Axis::kItems) && !columns.numbered) {
    names.clear();
    for (const size_t column : columns.at) names.push_back(columns.labels[column]);
  }
  for (const auto& [lines, axis, what] :
       {std::tuple(&columns, column_axis, "column"), std::tuple(&rows, row_axis, "row")}) {
    if (axis == Axis::kAny) continue;
    const bool follows = !lines->labels.empty() && !names.empty() &&
                         (axis == Axis::kItems || (row_axis == column_axis && !columns.numbered));
    if (const auto lacking = follows ? lines->Follow(names) : std::nullopt;
        lacking && !lines->numbered) {
      return Invalid(shape, " for ", names.size(), " items, but not exactly one ", what,
                     " labelled ", Cited(*lacking));
    }
    // A square one that is labelled along one side has the same order along the other.
    if (lines == &rows && row_axis == column_axis && rows.numbered && !columns.numbered &&
        rows.at.size() == matrix->values.columns) {
      rows.at = columns.at;
    }
    if (lines == &rows && row_axis == column_axis && columns.numbered && !rows.numbered &&
        matrix->values.rows() == matrix->values.columns) {
      columns.at = rows.at;
    }
  }
  for (const auto& [lines, axis, what] :
       {std::tuple(&columns, column_axis, "column"), std::tuple(&rows, row_axis, "row")}) {
    const size_t given = lines->at.size();
    if (axis == Axis::kAny) continue;
    const size_t wanted = axis == Axis::kItems ? items_.count : items_.max_k;
    if (axis == Axis::kItems ? !items_.Fits(given) : given < wanted) {
      return Invalid(shape, ", but needs a ", what, " for each of ", wanted,
                     axis == Axis::kPlaces ? " places"
                     : items_.blocks       ? " blocks"
                                           : " items");
    }
    lines->at.resize(wanted);
    for (size_t line = given; line < wanted; ++line) lines->at[line] = lines->at[line % given];
  }
  return Read(*matrix, rows.at, columns.at);
}

absl::StatusOr<std::vector<Number>> Data::ColumnBeside(absl::string_view matrix_name,
                                                       absl::string_view name) {
  CJ_ASSIGN_OR_RETURN(const NamedMatrix* matrix, Find(matrix_name));
  const size_t rows = matrix->values.rows();
  const std::vector<std::string>& labels = matrix->column_labels;
  size_t column = std::find(labels.begin(), labels.end(), name) - labels.begin();
  if (column == labels.size()) {
    if (!Find(name).ok()) {
      return Invalid("matrix ", Cited(matrix_name), " has no column ", Cited(name),
                     Suggestion(name, labels));
    }
    matrix = *Find(name);
    column = 0;
    if (matrix->values.columns != 1 || matrix->values.rows() != rows) {
      return Invalid("matrix ", Cited(name), " has ", matrix->values.rows(), " rows and ",
                     matrix->values.columns, " columns, but needs ", rows, " and 1");
    }
  }
  CJ_ASSIGN_OR_RETURN(Grid grid, Read(*matrix, Lines(rows, {}).at, {column}));
  return std::move(grid.values);
}

}  // namespace crossjoin::score
