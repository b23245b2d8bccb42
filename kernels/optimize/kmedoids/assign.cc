#include "kernels/optimize/kmedoids/assign.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "kernels/optimize/kmedoids/costs/dense_costs.h"
#include "kernels/optimize/kmedoids/costs/points/arrange.h"
#include "kernels/optimize/kmedoids/costs/points/mismatch_costs.h"
#include "kernels/optimize/kmedoids/metrics.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {

Clustering ClusterAround(const Input& input, std::vector<uint32_t> medoids) {
  std::sort(medoids.begin(), medoids.end());
  Selection selection{FirstIds(PointsOf(input)), {}, medoids};
  constexpr size_t kWorthATree = 100;  // medoids
  if (input.metric != Metric::kPrecomputed && !TraitsOf(input.metric).counts_mismatches() &&
      medoids.size() >= kWorthATree) {
    Arrange(Vectors::RowsOf(input.data), absl::MakeSpan(selection.points));
  }
  // The cost of an unreachable pair follows the weights, so it takes no part here.
  const std::unique_ptr<Costs> distances = MakeCosts(input, selection, kInfinity);
  const Assignment nearest = distances->Assign(FirstIds(medoids.size()), NeverStop).value();
  std::vector<uint32_t> labels(selection.points.size());
  std::vector<double> costs(selection.points.size());
  for (size_t at = 0; at < selection.points.size(); ++at) {
    const uint32_t point = selection.points[at];
    costs[point] = nearest.first[at] * WeightOf(input, point);
    if (nearest.owners[at] != kNobody) labels[point] = nearest.owners[at];
    const uint32_t own = PositionIn(medoids, point);
    if (own != kNobody && CandidatesArePoints(input) &&
        distances->At(at, own) == nearest.first[at]) {
      labels[point] = own;
    }
  }
  return {std::accumulate(costs.begin(), costs.end(), 0.0), std::move(medoids), std::move(labels)};
}

Clustering PreferEarlierRows(const Input& input, Clustering clustering) {
  constexpr size_t kSmallCluster = 6;
  if (!CandidatesArePoints(input) || IsSparse(input)) return clustering;
  std::vector<std::vector<uint32_t>> clusters(clustering.medoids.size());
  for (uint32_t point = 0; point < clustering.labels.size(); ++point) {
    std::vector<uint32_t>& members = clusters[clustering.labels[point]];
    if (members.size() <= kSmallCluster) members.push_back(point);
  }
  Selection small;
  for (size_t label = 0; label < clusters.size(); ++label) {
    std::vector<uint32_t>& members = clusters[label];
    const uint32_t medoid = clustering.medoids[label];
    if (members.size() > kSmallCluster || PositionIn(members, medoid) == kNobody ||
        members[0] == medoid ||
        std::count(input.required.begin(), input.required.end(), medoid) > 0) {
      members.clear();
    }
    small.points.insert(small.points.end(), members.begin(), members.end());
  }
  if (small.points.empty()) return clustering;
  small.candidates = small.points;
  const std::unique_ptr<Costs> distances = MakeCosts(input, small, kInfinity);
  std::vector<uint32_t> medoids = clustering.medoids;
  for (size_t label = 0, first = 0; label < clusters.size(); first += clusters[label++].size()) {
    const std::vector<uint32_t>& members = clusters[label];
    std::vector<double> sums(members.size());
    for (size_t at = 0; at < members.size() * members.size(); ++at) {
      const size_t i = at % members.size();
      sums[at / members.size()] +=
          distances->At(first + i, first + at / members.size()) * WeightOf(input, members[i]);
    }
    for (size_t j = 0; j < members.size() && members[j] < medoids[label]; ++j) {
      if (sums[j] == sums[PositionIn(members, medoids[label])] &&
          PositionIn(clustering.medoids, members[j]) == kNobody) {
        medoids[label] = members[j];
      }
    }
  }
  if (medoids == clustering.medoids) return clustering;
  // Short of the optimum, other clusters could gain by the change; and sums may round another way.
  Clustering tied = ClusterAround(input, std::move(medoids));
  return std::abs(tied.cost - clustering.cost) <= 1e-13 * clustering.cost ? tied : clustering;
}

absl::StatusOr<Matrix> DistancesTo(const Matrix& medoids, const Matrix& points, Metric metric) {
  if (metric == Metric::kPrecomputed) return Invalid("precomputed costs give no way to new points");
  if (medoids.columns != points.columns) {
    return Invalid("the points have ", points.columns, " columns but the medoids have ",
                   medoids.columns);
  }
  CJ_RETURN_IF_ERROR(CheckPoints(medoids, metric, {}));
  Input input{points, metric};
  input.candidates = medoids;
  return DistancesOf(input);
}

absl::StatusOr<Matrix> DistancesOf(const Input& input) {
  CJ_RETURN_IF_ERROR(CheckDenseCosts(input));
  const size_t points = PointsOf(input);
  const std::vector<uint32_t> all = FirstIds(CandidatesOf(input));
  const std::unique_ptr<Costs> costs = MakeCosts(input, {FirstIds(points), {}, all}, kInfinity);
  Matrix distances{points, all.size(), std::vector<double>(points * all.size())};
  AlignedVector<double> tile(all.size() * kPointBlock);
  for (size_t i = 0; i < points; ++i) {
    if (i % kPointBlock == 0) {
      static_cast<const DenseCosts&>(*costs).Tile(i / kPointBlock, all, tile.data());
    }
    for (size_t j = 0; j < all.size(); ++j) {
      distances.values[i * all.size() + j] = tile[j * kPointBlock + i % kPointBlock];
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
