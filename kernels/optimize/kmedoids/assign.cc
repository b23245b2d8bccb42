#include "kernels/optimize/kmedoids/assign.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "kernels/optimize/kmedoids/costs.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {

Clustering ClusterAround(const Input& input, std::vector<uint32_t> medoids) {
  std::sort(medoids.begin(), medoids.end());
  const Costs distances(input, {Selection::All(input).points, {}, medoids});
  const bool square = CandidatesOf(input) == input.data.rows;
  Clustering clustering{0, std::move(medoids), std::vector<uint32_t>(distances.points())};
  std::vector<double> nearest(distances.points(), kInfinity);
  AlignedVector<double> column(distances.padded_points());
  for (uint32_t label = 0; label < clustering.medoids.size(); ++label) {
    distances.Column(label, column.data());
    for (size_t i = 0; i < nearest.size(); ++i) {
      const bool own = square && i == clustering.medoids[label];
      if (column[i] < nearest[i] || (own && column[i] == nearest[i])) {
        nearest[i] = column[i];
        clustering.labels[i] = label;
      }
    }
  }
  for (size_t i = 0; i < nearest.size(); ++i) {
    clustering.cost += nearest[i] * (input.weights.empty() ? 1 : input.weights[i]);
  }
  return clustering;
}

absl::StatusOr<Matrix> DistancesTo(const Matrix& medoids, const Matrix& points, Metric metric) {
  if (metric == Metric::kPrecomputed) return Invalid("precomputed costs give no way to new points");
  if (medoids.columns != points.columns) {
    return Invalid("the points have ", points.columns, " columns but the medoids have ",
                   medoids.columns);
  }
  CJ_RETURN_IF_ERROR(CheckPoints(medoids, metric, {}));
  CJ_RETURN_IF_ERROR(CheckPoints(points, metric, {}));
  Selection all{std::vector<uint32_t>(points.rows), {}, std::vector<uint32_t>(medoids.rows)};
  std::iota(all.points.begin(), all.points.end(), 0);
  std::iota(all.candidates.begin(), all.candidates.end(), 0);
  const Costs costs(points, medoids, metric, all);
  Matrix distances{points.rows, medoids.rows, std::vector<double>(points.rows * medoids.rows)};
  AlignedVector<double> column(costs.padded_points());
  for (size_t j = 0; j < medoids.rows; ++j) {
    costs.Column(j, column.data());
    for (size_t i = 0; i < points.rows; ++i) distances.values[i * medoids.rows + j] = column[i];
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

double Silhouette(const Input& input, const Clustering& clustering, const StopCheck& stop) {
  const size_t points = input.data.rows;
  const size_t k = clustering.medoids.size();
  if (k < 2 || CandidatesOf(input) != points) return std::nan("");
  const Costs costs(input, Selection::All(input));
  std::vector<double> masses(k);
  for (size_t i = 0; i < points; ++i) masses[clustering.labels[i]] += costs.weight(i);

  std::vector<double> scores(points);
  tbb::parallel_for(tbb::blocked_range<size_t>(0, points, 16), [&](const auto& range) {
    AlignedVector<double> column(costs.padded_points());
    for (size_t j = range.begin(); j < range.end() && !stop(); ++j) {
      costs.Column(j, column.data());
      column[j] = 0;
      std::vector<double> sums(k);
      for (size_t i = 0; i < points; ++i) sums[clustering.labels[i]] += column[i];
      const uint32_t own = clustering.labels[j];
      const double others = masses[own] - costs.weight(j);
      double outside = kInfinity;
      for (size_t label = 0; label < k; ++label) {
        if (label != own && masses[label] > 0) {
          outside = std::min(outside, sums[label] / masses[label]);
        }
      }
      if (others <= 0 || outside == kInfinity) continue;
      const double inside = sums[own] / others;
      if (outside != inside) {
        scores[j] = costs.weight(j) * (outside - inside) / std::max(outside, inside);
      }
    }
  });
  if (stop()) return std::nan("");
  return std::accumulate(scores.begin(), scores.end(), 0.0) /
         std::accumulate(masses.begin(), masses.end(), 0.0);
}

}  // namespace crossjoin::kmedoids
