#include "client/cli/output/projection.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace crossjoin::cli {
namespace {

double Dot(absl::Span<const double> a, absl::Span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// Finds the direction of most variance by power iteration, removes it from the centred points, and
// returns their positions along it.
std::vector<double> TakeComponent(Matrix& centred) {
  constexpr int kIterations = 100;
  std::vector<double> direction(centred.columns);
  for (size_t c = 0; c < direction.size(); ++c) {
    direction[c] = 1 + std::sin(static_cast<double>(c)) / 2;
  }
  std::vector<double> scores(centred.rows);
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    double largest = 1e-300;
    for (const double value : direction) largest = std::max(largest, std::abs(value));
    for (double& value : direction) value /= largest;
    const double norm = std::max(1.0, std::sqrt(Dot(direction, direction)));
    for (double& value : direction) value /= norm;
    for (size_t r = 0; r < centred.rows; ++r) scores[r] = Dot(centred.row(r), direction);
    if (iteration + 1 == kIterations) break;
    std::fill(direction.begin(), direction.end(), 0);
    for (size_t r = 0; r < centred.rows; ++r) {
      for (size_t c = 0; c < centred.columns; ++c) direction[c] += scores[r] * centred.at(r, c);
    }
  }
  for (size_t r = 0; r < centred.rows; ++r) {
    for (size_t c = 0; c < centred.columns; ++c) {
      centred.values[r * centred.columns + c] -= scores[r] * direction[c];
    }
  }
  return scores;
}

Axis ColumnAxis(const Matrix& points, const std::vector<std::string>& names, size_t column) {
  Axis axis{names[column].empty() ? absl::StrCat("column ", column + 1) : names[column], {}};
  for (size_t row = 0; row < points.rows; ++row) axis.values.push_back(points.at(row, column));
  return axis;
}

}  // namespace

Projection Project(const Matrix& points, const std::vector<std::string>& names) {
  if (points.columns == 2) return {ColumnAxis(points, names, 0), ColumnAxis(points, names, 1)};
  if (points.columns == 1) {
    Axis rows{"point", std::vector<double>(points.rows)};
    std::iota(rows.values.begin(), rows.values.end(), 0);
    return {ColumnAxis(points, names, 0), rows};
  }
  Matrix centred = points;
  const std::vector<double> means = ColumnMeans(points);
  for (size_t i = 0; i < centred.values.size(); ++i) centred.values[i] -= means[i % points.columns];
  const double variance = std::max(1e-300, Dot(centred.values, centred.values));
  const auto next_axis = [&](int number) {
    const std::vector<double> scores = TakeComponent(centred);
    return Axis{absl::StrFormat("principal component %d (%.0f%% of variance)", number,
                                100 * Dot(scores, scores) / variance),
                scores};
  };
  return {next_axis(1), next_axis(2)};
}

}  // namespace crossjoin::cli
