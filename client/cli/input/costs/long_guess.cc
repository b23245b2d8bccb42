#include "client/cli/input/costs/long_guess.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/algorithm/container.h"
#include "absl/container/flat_hash_set.h"
#include "client/cli/input/costs/long_table.h"
#include "client/cli/input/tables/columns.h"
#include "client/cli/input/tables/identifiers.h"
#include "client/cli/input/tables/names.h"

namespace crossjoin::cli {
namespace {

constexpr size_t kMostLongColumns = 12;
constexpr size_t kSampledRows = 200'000;

using Keys = std::pair<size_t, size_t>;

bool MayBeKey(const Sheet& sheet, size_t column) {
  return !sheet.IsEmptyColumn(column) && (IsAllWhole(sheet, column) || IsIdentifier(sheet, column));
}

std::optional<Keys> NamedKeys(const Sheet& sheet) {
  const auto find = [&](const char* words) -> std::optional<size_t> {
    for (size_t column = 0; column < sheet.columns(); ++column) {
      if (ColumnName(sheet.name(column)).StartsWith(words) && MayBeKey(sheet, column)) {
        return column;
      }
    }
    return std::nullopt;
  };
  const std::optional<size_t> origin = find("origin orig from source src input");
  const std::optional<size_t> destination = find("destination dest to target dst");
  if (!origin || !destination || sheet.columns() < 3 || sheet.columns() > kMostLongColumns) {
    return std::nullopt;
  }
  return Keys(*origin, *destination);
}

bool FormPairs(const Sheet& sheet, Keys keys, bool named) {
  const size_t rows = std::min(sheet.rows(), kSampledRows);
  absl::flat_hash_set<absl::string_view> firsts;
  absl::flat_hash_set<absl::string_view> seconds;
  absl::flat_hash_set<std::pair<absl::string_view, absl::string_view>> pairs;
  size_t first_runs = 0;
  size_t second_runs = 0;
  for (size_t row = 0; row < rows; ++row) {
    const absl::string_view first = sheet.cell(row, keys.first);
    const absl::string_view second = sheet.cell(row, keys.second);
    first_runs += row == 0 || first != sheet.cell(row - 1, keys.first) ? 1 : 0;
    second_runs += row == 0 || second != sheet.cell(row - 1, keys.second) ? 1 : 0;
    firsts.insert(first);
    seconds.insert(second);
    if (!pairs.emplace(first, second).second && 20 * (row - pairs.size()) > rows) return false;
  }
  if (3 * std::max(firsts.size(), seconds.size()) > 2 * rows) return false;
  if (named || !sheet.IsNumericColumn(keys.first) || !sheet.IsNumericColumn(keys.second)) {
    return true;
  }
  // By the birthday problem, random rows would repeat about rows^2 / (2 pairs possible) times.
  constexpr size_t kTellingRepeats = 6;
  const bool grouped = first_runs == firsts.size() || second_runs == seconds.size();
  return pairs.size() == rows &&
         (rows * rows >= 2 * kTellingRepeats * firsts.size() * seconds.size() ||
          (grouped && rows >= 6 && 3 * rows >= 2 * firsts.size() * seconds.size()));
}

// The columns that the options leave open.
std::vector<size_t> OpenColumns(const Sheet& sheet, const PointOptions& options) {
  std::vector<size_t> open = FindColumns(sheet, options.columns).value_or(std::vector<size_t>());
  const auto weight = sheet.FindIfNamed(options.weight_column).value_or(std::nullopt);
  for (size_t column = 0; column < sheet.columns() && options.columns.empty(); ++column) {
    const bool index =
        column == 0 && sheet.has_header() && sheet.name(0).empty() && DistinctShare(sheet, 0) == 1;
    if (column != weight && !index && !sheet.IsEmptyColumn(column)) open.push_back(column);
  }
  return open;
}

std::optional<Keys> FindKeys(const Sheet& sheet, const PointOptions& options) {
  if (sheet.columns() > kMostLongColumns) return std::nullopt;
  std::vector<size_t> open = OpenColumns(sheet, options);
  if (open.size() < 3) return std::nullopt;
  const std::optional<Keys> named = NamedKeys(sheet);
  if (named.has_value() && absl::c_linear_search(open, named->first)) return named;
  std::erase_if(open, [&](size_t column) { return !MayBeKey(sheet, column); });
  for (size_t second = 1; second < open.size(); ++second) {
    for (size_t first = 0; first < second; ++first) {
      if (FormPairs(sheet, {open[first], open[second]}, false)) {
        return Keys(open[first], open[second]);
      }
    }
  }
  return std::nullopt;
}

// Whether it makes no difference which column has the points.
bool IsSymmetric(const Points& points) {
  for (size_t i = 0; i < points.size() && points.square; ++i) {
    for (size_t j = 0; j < i; ++j) {
      if (points.data.at(i, j) != points.data.at(j, i)) return false;
    }
  }
  return points.square;
}

}  // namespace

bool NamesPairs(const Sheet& sheet, const PointOptions& options) {
  if (const std::optional<Keys> keys = NamedKeys(sheet)) return FormPairs(sheet, *keys, true);
  if (sheet.columns() > 4) return false;
  const std::vector<size_t> open = OpenColumns(sheet, options);
  const auto has_distances = [&](size_t column) {
    return ColumnName(sheet.name(column)).Has("distance dist km miles minutes duration");
  };
  return open.size() == 3 && absl::c_any_of(open, has_distances) && LooksLong(sheet, options);
}

bool NamesEnds(const Sheet& sheet) {
  const auto has = [&](const char* words) {
    for (size_t column = 0; column < sheet.columns(); ++column) {
      if (ColumnName(sheet.name(column)).StartsWith(words)) return true;
    }
    return false;
  };
  return sheet.columns() <= 4 && has("origin from source") && has("destination to target");
}

bool LooksLong(const Sheet& sheet, const PointOptions& options) {
  return FindKeys(sheet, options).has_value();
}

absl::StatusOr<Points> GuessLongTable(const Sheet& sheet, PointOptions options, Notes& notes) {
  const auto [first, second] = *FindKeys(sheet, options);
  std::vector<size_t> costs = OpenColumns(sheet, options);
  std::erase_if(costs, [&, first = first, second = second](size_t column) {
    return column == first || column == second || !sheet.IsNumericColumn(column);
  });
  if (costs.size() != 1) return AskForLongColumns(sheet);
  const auto read = [&](size_t points, size_t candidates, Notes& told) {
    options.columns.clear();
    for (const size_t column : {points, candidates, costs[0]}) {
      options.columns.push_back(sheet.name(column).empty() ? absl::StrCat(column + 1)
                                                           : sheet.name(column));
    }
    return ReadLongTable(sheet, options, told);
  };
  Notes told;
  absl::StatusOr<Points> points = read(first, second, told);
  bool sure = points.ok() && IsSymmetric(*points);
  if (!options.weight_column.empty() && !sure) {
    // The points are those that have one weight each.
    Notes other_told;
    absl::StatusOr<Points> other = read(second, first, other_told);
    sure = points.ok() != other.ok();
    if (other.ok()) std::tie(points, told) = std::pair(std::move(other), other_told);
  }
  if (!points.ok() && options.weight_column.empty()) return points;
  if (points.ok() && points->lacks_diagonal) {
    return Invalid(AskForLongColumns(sheet).message(), ". Also, ", kFillAdvice);
  }
  if (!sure) return AskForLongColumns(sheet);
  notes.insert(notes.end(), told.begin(), told.end());
  return points;
}

}  // namespace crossjoin::cli
