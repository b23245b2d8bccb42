#include "client/cli/input/costs/fill.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/cli/input/costs/labels.h"
#include "client/cli/input/points/benchmark_formats.h"

namespace crossjoin::cli {
namespace {

bool IsNan(double value) { return std::isnan(value); }

// Calls test(lower, upper) on the two costs of each pair, until it fails.
template <typename Square, typename Test>
bool AllPairs(Square& costs, const Test& test) {
  for (size_t i = 1; i < costs.rows; ++i) {
    for (size_t j = 0; j < i; ++j) {
      if (!test(costs.values[i * costs.rows + j], costs.values[j * costs.rows + i])) return false;
    }
  }
  return true;
}

// Whether no pair has both of its costs, and most have one.
bool HasBlankHalf(const Matrix& costs) {
  size_t given = 0;
  return AllPairs(costs,
                  [&](double lower, double upper) {
                    given += IsNan(lower) && IsNan(upper) ? 0 : 1;
                    return IsNan(lower) || IsNan(upper);
                  }) &&
         4 * given > costs.rows * (costs.rows - 1);
}

// Whether the zeros fill one half, perhaps in another order of the rows.
bool HasZeroHalf(const Matrix& costs, bool reordered) {
  return !AllPairs(costs, [](double lower, double upper) { return lower == upper; }) &&
         (AllPairs(costs, [](double lower, double /*upper*/) { return lower == 0; }) ||
          AllPairs(costs, [](double /*lower*/, double upper) { return upper == 0; }) ||
          (reordered &&
           AllPairs(costs, [](double lower, double upper) { return lower == 0 || upper == 0; })));
}

void MirrorTriangle(Points& points, const PointOptions& options, Notes& notes) {
  Matrix& costs = points.data;
  const bool reordered = !std::is_sorted(points.rows.begin(), points.rows.end());
  const bool zeros = costs.rows >= 3 && HasZeroHalf(costs, reordered);
  if (!zeros && options.fill != "mirror" && (costs.rows < 3 || !HasBlankHalf(costs))) return;
  AllPairs(costs, [&](double& lower, double& upper) {
    if (zeros ? lower == 0 : IsNan(lower)) lower = upper;
    if (zeros ? upper == 0 : IsNan(upper)) upper = lower;
    return true;
  });
  notes.push_back(points.file_name + ": mirrored a triangle of costs");
}

// As it is among similarities, and in files for the travelling salesman.
bool DiagonalIsHighest(const Matrix& costs) {
  const double own = costs.at(0, 0);
  for (size_t i = 0; i < costs.rows; ++i) {
    if (std::abs(costs.at(i, i) - own) > 1e-9 * own) return false;
  }
  const auto [least, most] = std::minmax_element(costs.values.begin(), costs.values.end());
  return costs.rows >= 3 && own > 0 && *most <= own * (1 + 1e-9) && *least < own * (1 - 1e-9);
}

void FillDiagonal(Points& points, const std::vector<size_t>& own_rows, bool overwrite) {
  Matrix& costs = points.data;
  bool nil = points.square;
  for (size_t j = 0; j < costs.columns && nil; ++j) {
    nil = IsNan(costs.at(j, j)) || costs.at(j, j) == 0;
  }
  for (size_t j = 0; j < costs.columns; ++j) {
    const size_t named = own_rows.empty() ? kNoRow : own_rows[j];
    const size_t row = nil || (points.square && overwrite) ? j : named;
    if (row == kNoRow) continue;
    double& cost = costs.values[row * costs.columns + j];
    if (overwrite || IsNan(cost)) cost = 0;
  }
}

absl::Status SettleMissing(Points& points, bool drop_missing, Notes& notes) {
  std::vector<double>& costs = points.data.values;
  const size_t missing = std::count_if(costs.begin(), costs.end(), IsNan);
  if (missing == 0) return absl::OkStatus();
  if (!drop_missing) {
    for (size_t i = 0; i < points.size() && points.sheet.has_value() && points.data.columns > 1;
         ++i) {
      const absl::Span<const double> row = points.data.row(i);
      if (!std::all_of(row.begin(), row.end(), IsNan)) continue;
      return points.sheet->file().ErrorAt(points.sheet->line(points.rows[i]),
                                          "this row has no costs; fill it or remove it");
    }
    std::replace_if(costs.begin(), costs.end(), IsNan, kInfinity);
    notes.push_back(absl::StrCat(points.file_name, ": ", missing,
                                 " of the pairs have no cost, and so are unreachable"));
    return absl::OkStatus();
  }
  std::vector<bool> complete;
  for (size_t i = 0; i < points.size(); ++i) {
    const absl::Span<const double> row = points.data.row(i);
    complete.push_back(std::none_of(row.begin(), row.end(), IsNan));
  }
  points.Keep(complete);
  if (points.size() == 0) {
    return Invalid(points.file_name,
                   ": every row has a missing cost; without --drop-missing, "
                   "those pairs are unreachable");
  }
  notes.push_back(absl::StrCat(points.file_name, ": dropped ", complete.size() - points.size(),
                               " of the rows for missing costs; row numbers still count them"));
  return absl::OkStatus();
}

}  // namespace

absl::Status FillCosts(Points& points, const std::vector<size_t>& own_rows,
                       const PointOptions& options, Notes& notes) {
  points.precomputed = true;
  if (options.fill != "none") {
    if (points.square && options.fill != "diagonal") MirrorTriangle(points, options, notes);
    FillDiagonal(points, own_rows, options.fill == "diagonal");
  }
  if (points.square && options.fill != "none" && DiagonalIsHighest(points.data)) {
    return Invalid(points.file_name,
                   " has its highest values on its diagonal. If they are similarities, turn them "
                   "into costs; otherwise pass --fill diagonal to make it 0, or --fill none");
  }
  return SettleMissing(points, options.drop_missing, notes);
}

std::optional<size_t> SideOfPairs(size_t pairs) {
  const auto side = static_cast<size_t>(std::sqrt(2 * static_cast<double>(pairs))) + 1;
  return side * (side - 1) / 2 == pairs ? std::optional(side) : std::nullopt;
}

absl::Status ExpandCondensed(Points& points, const PointOptions& options, Notes& notes) {
  const size_t pairs = points.data.values.size();
  if (std::min(points.data.rows, points.data.columns) > 1 || pairs < 3 || options.fill == "none" ||
      !options.weight_column.empty() || !options.columns.empty()) {
    return absl::OkStatus();
  }
  const size_t side = SideOfPairs(pairs).value_or(0);
  if (side == 0 || side > kMaxMatrixSide) {
    return Invalid(points.file_name, " is a vector of ", pairs,
                   " costs, but a condensed matrix has ", "n (n - 1) / 2, for up to ",
                   kMaxMatrixSide, " points; if it has only one ",
                   points.data.rows == 1 ? "point" : "candidate", ", pass --fill none");
  }
  Matrix costs{side, side, std::vector<double>(side * side)};
  for (size_t i = 0, next = 0; i < side; ++i) {
    for (size_t j = i + 1; j < side; ++j) {
      costs.values[i * side + j] = costs.values[j * side + i] = points.data.values[next++];
    }
  }
  points = PointsIn(std::move(costs), points.file_name);
  notes.push_back(
      absl::StrCat(points.file_name, ": read as the condensed matrix of ", side, " points"));
  return absl::OkStatus();
}

bool LooksLikeDistances(const Matrix& data) {
  if (data.rows != data.columns || data.rows < 3) return false;
  for (size_t i = 0; i < data.rows; ++i) {
    if (data.at(i, i) != 0) return false;
  }
  return AllPairs(data, [](double lower, double upper) {
    return lower > 0 && std::abs(lower - upper) <= 1e-6 * lower;
  });
}

}  // namespace crossjoin::cli
