#include "kernels/optimize/kmedoids/assign.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "kernels/optimize/kmedoids/costs/arrange.h"
#include "kernels/optimize/kmedoids/costs/embedding.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {

Clustering ClusterAround(const Input& input, std::vector<uint32_t> medoids) {
  std::sort(medoids.begin(), medoids.end());
  Selection selection{FirstIds(PointsOf(input)), {}, medoids};
  constexpr size_t kWorthATree = 100;  // medoids
  if (input.metric != Metric::kPrecomputed && medoids.size() >= kWorthATree) {
    Arrange(Vectors::RowsOf(input.data), absl::MakeSpan(selection.points));
  }
  // The cost of an unreachable pair follows the weights, so it takes no part here.
  const std::unique_ptr<Costs> distances = MakeCosts(input, selection, kInfinity);
  const Assignment nearest = distances->Assign(FirstIds(medoids.size()), NeverStop).value();
  std::vector<uint32_t> labels(selection.points.size());
  std::vector<double> costs(selection.points.size());
  for (size_t at = 0; at < selection.points.size(); ++at) {
    const uint32_t point = selection.points[at];
    costs[point] = nearest.first[at] * (input.weights.empty() ? 1 : input.weights[point]);
    if (nearest.owners[at] != kNobody) labels[point] = nearest.owners[at];
    const uint32_t own = std::lower_bound(medoids.begin(), medoids.end(), point) - medoids.begin();
    if (own < medoids.size() && medoids[own] == point && CandidatesArePoints(input) &&
        distances->At(at, own) == nearest.first[at]) {
      labels[point] = own;
    }
  }
  return {std::accumulate(costs.begin(), costs.end(), 0.0), std::move(medoids), std::move(labels)};
}

absl::StatusOr<Matrix> DistancesTo(const Matrix& medoids, const Matrix& points, Metric metric) {
  if (metric == Metric::kPrecomputed) return Invalid("precomputed costs give no way to new points");
  if (medoids.columns != points.columns) {
    return Invalid("the points have ", points.columns, " columns but the medoids have ",
                   medoids.columns);
  }
  CJ_RETURN_IF_ERROR(CheckPoints(medoids, metric, {}));
  CJ_RETURN_IF_ERROR(CheckPoints(points, metric, {}));
  const std::vector<uint32_t> all = FirstIds(medoids.rows);
  const Embedding embedding(points, medoids, metric, {FirstIds(points.rows), {}, all});
  Matrix distances{points.rows, medoids.rows, std::vector<double>(points.rows * medoids.rows)};
  AlignedVector<double> tile(medoids.rows * kPointBlock);
  for (size_t i = 0; i < points.rows; ++i) {
    if (i % kPointBlock == 0) embedding.Tile(i / kPointBlock, all, tile.data());
    for (size_t j = 0; j < medoids.rows; ++j) {
      distances.values[i * medoids.rows + j] = tile[j * kPointBlock + i % kPointBlock];
    }
  }
  return distances;
}

std::vector<uint32_t> NearestIn(const Matrix& distances) {
  std::vector<uint32_t> labels;
  for (size_t i = 0; i < distances.rows; ++i) {
    const absl::Span<const double> row = distances.row(i);
    labels.push_back(std::min_element(row.begin(), row.end()) - row.begin());
  }
  return labels;
}

}  // namespace crossjoin::kmedoids
