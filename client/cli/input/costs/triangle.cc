#include "client/cli/input/costs/triangle.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/algorithm/container.h"
#include "absl/strings/numbers.h"
#include "client/cli/input/costs/frame.h"
#include "client/cli/input/costs/labels.h"
#include "client/cli/input/points/benchmark_formats.h"
#include "client/cli/input/tables/header.h"

namespace crossjoin::cli {
namespace {

Fields WithoutBlanks(Fields fields) {
  while (!fields.empty() && fields.front().empty()) fields.remove_prefix(1);
  while (!fields.empty() && fields.back().empty()) fields.remove_suffix(1);
  return fields;
}

bool IsText(absl::string_view cell) { return KindOf(cell) == CellKind::kText; }

struct Row {
  explicit Row(const Records& records, size_t record)
      : line(records.line(record)), values(records[record]) {
    if (IsText(values[0])) TakeLabel();
    values = WithoutBlanks(values);
  }

  void TakeLabel() {
    label = values[0];
    values = WithoutBlanks(values.subspan(1));
  }

  size_t line;
  absl::string_view label;
  Fields values;
};

struct Triangle {
  // The last records, as far up as each has one value more, or one less, than the one before it.
  static std::optional<Triangle> Find(const Records& records, const PointOptions& options);

  size_t tip() const { return (lower ? rows.front() : rows.back()).values.size(); }
  bool has_diagonal() const {
    return absl::c_all_of(rows, [&](const Row& row) {
      return !row.values.empty() && IsNil(lower ? row.values.back() : row.values.front());
    });
  }
  bool labelled() const { return !rows[0].label.empty(); }

  void TakeNumericLabels(std::optional<size_t> side, const PointOptions& options);
  void RestoreTip();
  bool TakeNamesFromHeader();

  std::vector<Row> rows;
  bool lower = false;
  Fields header;
};

std::optional<Triangle> Triangle::Find(const Records& records, const PointOptions& options) {
  Triangle triangle;
  std::vector<Row>& rows = triangle.rows;
  size_t top = records.size();
  for (; top > (options.sheet.header == "yes" ? 1 : 0); --top) {
    if (IsComment(records[top - 1])) continue;
    const Row row(records, top - 1);
    if (rows.size() == 1) triangle.lower = row.values.size() < rows[0].values.size();
    if (!rows.empty() &&
        (row.values.size() + (triangle.lower ? 1 : -1) != rows.back().values.size() ||
         row.label.empty() != rows.back().label.empty())) {
      break;
    }
    const bool counts = !triangle.lower && top == 1 && row.values.size() >= 4 &&
                        CountsFrom(row.values).value_or(2) <= 1 && !triangle.has_diagonal();
    if ((counts && options.sheet.header.empty()) || absl::c_any_of(row.values, IsText)) break;
    rows.push_back(row);
  }
  if (rows.size() < 2) return std::nullopt;
  std::reverse(rows.begin(), rows.end());
  if (triangle.tip() > (triangle.labelled() ? 1 : 2)) return std::nullopt;
  if (top > 0 && options.sheet.header != "no" &&
      WithoutBlanks(records[top - 1]).size() + 1 >= std::max<size_t>(rows.size(), 3)) {
    triangle.header = WithoutBlanks(records[--top]);
  }
  for (size_t record = 0; record < top; ++record) {
    const Fields title = records[record];
    if (!IsComment(title) &&
        (!IsText(title[0]) || CountNumeric(title) > 0 || CountFilled(title) > 2)) {
      return std::nullopt;
    }
  }
  return triangle;
}

void Triangle::TakeNumericLabels(std::optional<size_t> side, const PointOptions& options) {
  if (labelled() || options.row_names == "no") return;
  std::vector<absl::string_view> firsts;
  for (const Row& row : rows) firsts.push_back(row.values[0]);
  if (std::set(firsts.begin(), firsts.end()).size() < rows.size()) return;
  const bool in_header =
      absl::c_all_of(absl::MakeSpan(firsts).first(rows.size() - 1),
                     [&](auto first) { return absl::c_linear_search(header, first); });
  const bool counted = rows.size() >= 4 && CountsFrom(firsts).value_or(2) <= 1;
  if (options.row_names == "yes" || tip() == 2 ||
      (!has_diagonal() && (in_header || counted || side == rows.size()))) {
    for (Row& row : rows) row.TakeLabel();
  }
}

// Without a diagonal, the row at the tip has no values, and may have been left out.
void Triangle::RestoreTip() {
  if (tip() == 0) return;
  if (has_diagonal()) {
    for (Row& row : rows) row.values = row.values.subspan(lower ? 0 : 1, row.values.size() - 1);
    return;
  }
  Row tip = lower ? rows.front() : rows.back();
  tip.label = "";
  tip.values = {};
  rows.insert(lower ? rows.begin() : rows.end(), tip);
}

// Fails if the header has the rows' labels in another order. It may start with a corner, and lack
// the column that has no values.
bool Triangle::TakeNamesFromHeader() {
  const size_t side = rows.size();
  for (const size_t count : {side, side - 1}) {
    if (header.size() < count || header.size() > count + 1) continue;
    const Fields names = header.last(count);
    const absl::Span<Row> named = absl::MakeSpan(rows).subspan(lower ? 0 : side - count, count);
    if (!std::equal(names.begin(), names.end(), named.begin(), [](auto name, const Row& row) {
          return row.label.empty() || LooseKey(row.label) == LooseKey(name);
        })) {
      continue;
    }
    for (size_t at = 0; at < count; ++at) {
      if (named[at].label.empty()) named[at].label = names[at];
    }
    return true;
  }
  const bool unrelated = CountNumeric(header) == 0 || CountsFrom(header).has_value();
  return unrelated && absl::c_none_of(rows, [&](const Row& row) {
           return !row.label.empty() && absl::c_linear_search(header, row.label);
         });
}

}  // namespace

std::optional<size_t> TakeCountLine(Records& records) {
  size_t count = 0;
  if (records.size() < 3 || CountFilled(records[0]) != 1 ||
      !absl::SimpleAtoi(records[0][0], &count) || count + 1 != records.size()) {
    return std::nullopt;
  }
  // It could be the tip of a triangle, or the start of a vector.
  const Fields second = WithoutBlanks(records[1]);
  if ((second.size() == 2 && !IsText(second[0]) && !IsNil(second[1]) && count > 2) ||
      (second.size() == 1 && WithoutBlanks(records[count]).size() == 1)) {
    return std::nullopt;
  }
  const Records old = records.Restart();
  for (size_t record = 1; record < old.size(); ++record) {
    for (const absl::string_view field : old[record]) records.Add(field);
    records.EndRecord(old.line(record));
  }
  return count;
}

absl::StatusOr<bool> SquareUp(Grid& grid, std::optional<size_t> side, PointOptions& options) {
  std::optional<Triangle> triangle = Triangle::Find(grid.records, options);
  if (!triangle.has_value()) return false;
  triangle->TakeNumericLabels(side, options);
  if (triangle->tip() > 1) return false;
  triangle->RestoreTip();
  const std::vector<Row>& rows = triangle->rows;
  if (rows.size() < 3 || !triangle->TakeNamesFromHeader()) return false;
  if (rows.size() > kMaxMatrixSide) {
    return Invalid(grid.file->name, ": a triangle has at most ", kMaxMatrixSide, " rows");
  }
  const Records old = grid.records.Restart();
  for (size_t i = 0; i < rows.size(); ++i) {
    grid.records.Add(rows[i].label);
    const size_t first = triangle->lower ? 0 : i + 1;
    for (size_t j = 0; j < rows.size(); ++j) {
      const bool given = j >= first && j < first + rows[i].values.size();
      grid.records.Add(given ? rows[i].values[j - first] : i == j ? "0" : "");
    }
    grid.records.EndRecord(rows[i].line);
  }
  options.sheet.header = "no";
  options.row_names = "yes";
  options.fill = "mirror";
  return true;
}

}  // namespace crossjoin::cli
