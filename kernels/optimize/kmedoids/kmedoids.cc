#include "kernels/optimize/kmedoids/kmedoids.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/optimize/kmedoids/bounded.h"
#include "kernels/optimize/kmedoids/costs.h"
#include "kernels/optimize/kmedoids/exhaustive.h"
#include "kernels/row_error.h"

namespace crossjoin::kmedoids {
namespace {

// Leaves room for the sums and squares that the solver forms.
constexpr double kMaxCost = 1e290;

absl::Status CheckPoint(absl::Span<const double> point, Metric metric, size_t row) {
  for (const double value : point) {
    if (!std::isfinite(value)) return InvalidRow(row, value, " is not a finite number");
    if (metric == Metric::kPrecomputed && value < 0) {
      return InvalidRow(row, "the cost ", value, " is negative");
    }
  }
  if (metric == Metric::kHaversine && (std::abs(point[0]) > 90 || std::abs(point[1]) > 360)) {
    return InvalidRow(row, point[0], ", ", point[1],
                      " is not a latitude and a longitude in degrees, in that order");
  }
  if (metric == Metric::kCosine &&
      std::all_of(point.begin(), point.end(), [](double value) { return value == 0; })) {
    return InvalidRow(row, "a point of zeros has no direction, so it has no cosine distance");
  }
  return absl::OkStatus();
}

// No distance that the point takes part in, as the larger of two, exceeds this.
double Reach(absl::Span<const double> point, Metric metric) {
  if (metric == Metric::kCosine || metric == Metric::kHaversine) return 1e5;
  const bool squares = metric <= Metric::kEuclideanFloor;
  double reach = 0;
  for (const double value : point) reach += squares ? 4 * value * value : 2 * std::abs(value);
  return reach;
}

absl::Status CheckChoice(Input& input) {
  const size_t candidates = CandidatesOf(input);
  if (input.k == 0) return Invalid("K must be at least 1");
  if (input.k > candidates) {
    return Invalid("K is ", input.k, ", but there are only ", candidates, " candidate medoids");
  }
  std::vector<uint32_t>& required = input.required;
  std::sort(required.begin(), required.end());
  required.erase(std::unique(required.begin(), required.end()), required.end());
  if (required.size() > input.k) {
    return Invalid(required.size(), " medoids are required, but K is ", input.k);
  }
  if (!required.empty() && required.back() >= candidates) {
    return Invalid("medoid ", required.back(), " is required, but the candidates end at ",
                   candidates - 1);
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckPoints(const Matrix& data, Metric metric, absl::Span<const double> weights) {
  if (data.rows == 0 || data.columns == 0) return Invalid("there are no points");
  if (data.rows > kMaxPoints || data.columns > kMaxPoints) {
    return Invalid("K-medoids takes at most ", kMaxPoints, " rows and as many columns");
  }
  if (data.values.size() != data.rows * data.columns) return Invalid("the matrix is not full");
  if (!weights.empty() && weights.size() != data.rows) {
    return Invalid("there are ", weights.size(), " weights for ", data.rows, " points");
  }
  if (metric == Metric::kHaversine && data.columns != 2) {
    return Invalid("haversine needs two columns, latitude and longitude, not ", data.columns);
  }
  double heaviest = 1;
  for (size_t row = 0; row < weights.size(); ++row) {
    if (!(weights[row] >= 0 && weights[row] < kMaxCost)) {
      return InvalidRow(row, "the weight ", weights[row], " is negative or not finite");
    }
    heaviest = std::max(heaviest, weights[row]);
  }
  for (size_t row = 0; row < data.rows; ++row) {
    CJ_RETURN_IF_ERROR(CheckPoint(data.row(row), metric, row));
    if (Reach(data.row(row), metric) * heaviest > kMaxCost) {
      return InvalidRow(row, "its values are so large that costs would overflow; rescale the data");
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<KMedoids>> KMedoids::Create(Input input,
                                                           const Resources& resources) {
  CJ_RETURN_IF_ERROR(CheckPoints(input.data, input.metric, input.weights));
  CJ_RETURN_IF_ERROR(CheckChoice(input));
  return input.method == Method::kExhaustive ? MakeExhaustive(std::move(input), resources)
                                             : MakeBounded(std::move(input), resources);
}

}  // namespace crossjoin::kmedoids
