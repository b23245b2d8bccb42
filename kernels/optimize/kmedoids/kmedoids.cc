#include "kernels/optimize/kmedoids/kmedoids.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/optimize/kmedoids/costs/selection.h"
#include "kernels/optimize/kmedoids/exhaustive/exhaustive.h"
#include "kernels/optimize/kmedoids/metrics.h"
#include "kernels/optimize/kmedoids/search/bounded.h"
#include "kernels/row_error.h"

namespace crossjoin::kmedoids {
namespace {

// Leaves room for the sums and squares that the solver forms.
constexpr double kMaxCost = 1e290;

absl::Status CheckPoint(absl::Span<const double> point, Metric metric, size_t row) {
  for (const double value : point) {
    if (metric == Metric::kPrecomputed && value == kInfinity) continue;
    if (metric == Metric::kGower && std::isnan(value)) continue;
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
  if (metric == Metric::kCorrelation &&
      std::all_of(point.begin(), point.end(), [&](double value) { return value == point[0]; })) {
    return InvalidRow(row, "its values are all equal, so it has no correlation");
  }
  if (metric == Metric::kGower &&
      std::all_of(point.begin(), point.end(), [](double value) { return std::isnan(value); })) {
    return InvalidRow(row, "all its values are missing");
  }
  return absl::OkStatus();
}

// No distance that the point takes part in, as the larger of two, exceeds this.
double Reach(absl::Span<const double> point, Metric metric) {
  if (metric == Metric::kCosine || metric == Metric::kHaversine) return 1e5;
  const MetricTraits& traits = TraitsOf(metric);
  const bool squares = traits.values == Values::kNumbers && traits.norm != Norm::kAbsolutes &&
                       traits.norm != Norm::kLargest;
  double reach = traits.values == Values::kDirections || traits.counts_mismatches() ? 2 : 0;
  for (const double value : point) {
    if (std::isfinite(value)) reach += squares ? 4 * value * value : 2 * std::abs(value);
  }
  return reach;
}

// Returns the heaviest, or 1 if that is more.
absl::StatusOr<double> CheckWeights(absl::Span<const double> weights, size_t points) {
  if (!weights.empty() && weights.size() != points) {
    return Invalid("there are ", weights.size(), " weights for ", points, " points");
  }
  double heaviest = 1;
  for (size_t row = 0; row < weights.size(); ++row) {
    if (!(weights[row] >= 0 && weights[row] < kMaxCost)) {
      return InvalidRow(row, "the weight ", weights[row], " is negative or not finite");
    }
    heaviest = std::max(heaviest, weights[row]);
  }
  return heaviest;
}

absl::Status CheckRows(const Matrix& data, Metric metric, double heaviest) {
  for (size_t row = 0; row < data.rows; ++row) {
    CJ_RETURN_IF_ERROR(CheckPoint(data.row(row), metric, row));
    if (Reach(data.row(row), metric) * heaviest > kMaxCost) {
      return InvalidRow(row, "its values are so large that costs would overflow; rescale the data");
    }
  }
  return absl::OkStatus();
}

absl::Status CheckCandidates(const Input& input) {
  const Matrix& table = input.candidates;
  if (input.metric == Metric::kPrecomputed) {
    return Invalid("precomputed costs take no table of candidates");
  }
  if (table.columns != input.data.columns) {
    return Invalid("the candidates have ", table.columns, " columns, but the points have ",
                   input.data.columns);
  }
  absl::Status status = CheckPoints(table, input.metric, {});
  if (status.ok()) {
    status = CheckRows(table, input.metric, *CheckWeights(input.weights, input.data.rows));
  }
  return status.ok() ? status : Invalid("the candidates: ", status.message());
}

absl::Status CheckColumnKinds(const Input& input) {
  if (input.categorical.empty() && input.ranges.empty()) return absl::OkStatus();
  const size_t columns = input.data.columns;
  if (input.metric != Metric::kGower) {
    return Invalid("categorical columns and ranges go with the Gower metric");
  }
  for (const uint32_t column : input.categorical) {
    if (column >= columns) {
      return Invalid("column ", column, " is categorical, but the columns end at ", columns - 1);
    }
  }
  if (input.ranges.empty()) return absl::OkStatus();
  if (input.ranges.size() != columns) {
    return Invalid("there are ", input.ranges.size(), " ranges for ", columns, " columns");
  }
  const double heaviest = *CheckWeights(input.weights, input.data.rows);
  for (const Matrix* table : {&input.data, &input.candidates}) {
    for (size_t at = 0; at < table->values.size(); ++at) {
      const double range = input.ranges[at % columns];
      if (!(range >= 0 && range < kInfinity) ||
          (range > 0 && std::abs(table->values[at]) / range * heaviest > kMaxCost)) {
        return Invalid("the range of column ", at % columns, " cannot be ", range);
      }
    }
  }
  return absl::OkStatus();
}

// Sorts the pairs, and drops those of infinite cost.
absl::Status CheckSparse(Input& input) {
  auto& [points, candidates, pairs] = input.sparse;
  if (input.metric != Metric::kPrecomputed || input.data.rows > 0 || input.candidates.rows > 0) {
    return Invalid("sparse costs need the precomputed metric, and no other data");
  }
  if (points == 0 || points > kMaxPoints || candidates > kMaxPoints) {
    return Invalid("sparse costs have from 1 to ", kMaxPoints,
                   " points, and at most as many candidates");
  }
  CJ_ASSIGN_OR_RETURN(const double heaviest, CheckWeights(input.weights, points));
  const auto key = [](const SparseCosts::Pair& pair) {
    return std::pair(pair.point, pair.candidate);
  };
  std::sort(pairs.begin(), pairs.end(),
            [&](const auto& a, const auto& b) { return key(a) < key(b); });
  for (size_t at = 0; at < pairs.size(); ++at) {
    const auto [point, candidate, cost] = pairs[at];
    const auto refuse = [&](const auto&... cause) {
      return Invalid("the pair of point ", pairs[at].point, " and candidate ", pairs[at].candidate,
                     cause...);
    };
    if (point >= points || candidate >= candidates) {
      return refuse(" is outside the ", points, " points and ", candidates, " candidates");
    }
    if (at > 0 && key(pairs[at - 1]) == key(pairs[at])) return refuse(" has two costs");
    if (!(cost >= 0)) return refuse(" has the cost ", cost, ", which is negative or not a number");
    if (cost != kInfinity && cost * heaviest > kMaxCost) {
      return refuse(" costs so much that sums would overflow; rescale the data");
    }
  }
  std::erase_if(pairs, [](const SparseCosts::Pair& pair) { return pair.cost == kInfinity; });
  return absl::OkStatus();
}

absl::Status CheckCosts(Input& input) {
  const bool sparse = IsSparse(input) || !input.sparse.pairs.empty();
  return sparse ? CheckSparse(input) : CheckDenseCosts(input);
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
  std::vector<uint32_t>& start = input.start;
  std::sort(start.begin(), start.end());
  if (!start.empty() &&
      (start.size() != input.k || !AscendsBelow(start, candidates) ||
       !std::includes(start.begin(), start.end(), required.begin(), required.end()))) {
    return Invalid("the starting set must be ", input.k,
                   " different candidates, with those that are required");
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
  if (metric == Metric::kHaversine && data.columns != 2) {
    return Invalid("haversine needs two columns, latitude and longitude, not ", data.columns);
  }
  CJ_ASSIGN_OR_RETURN(const double heaviest, CheckWeights(weights, data.rows));
  return CheckRows(data, metric, heaviest);
}

absl::Status CheckDenseCosts(const Input& input) {
  CJ_RETURN_IF_ERROR(CheckPoints(input.data, input.metric, input.weights));
  if (input.candidates.rows > 0) CJ_RETURN_IF_ERROR(CheckCandidates(input));
  return CheckColumnKinds(input);
}

size_t PointsOf(const Input& input) {
  return IsSparse(input) ? input.sparse.points : input.data.rows;
}

size_t CandidatesOf(const Input& input) {
  if (IsSparse(input)) return input.sparse.candidates;
  return input.metric == Metric::kPrecomputed ? input.data.columns : CandidateTable(input).rows;
}

absl::StatusOr<std::unique_ptr<KMedoids>> KMedoids::Create(Input input,
                                                           const Resources& resources) {
  CJ_RETURN_IF_ERROR(CheckCosts(input));
  CJ_RETURN_IF_ERROR(CheckChoice(input));
  return input.method == Method::kExhaustive ? MakeExhaustive(std::move(input), resources)
                                             : MakeBounded(std::move(input), resources);
}

}  // namespace crossjoin::kmedoids
