// Using medoids once they are found.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "kernels/optimize/kmedoids/kmedoids.h"

namespace crossjoin::kmedoids {

// Labels the input's points. Of equally near medoids the first wins, except that a medoid always
// belongs to its own cluster, so none is empty.
Clustering ClusterAround(const Input& input, std::vector<uint32_t> medoids);

// The same clustering, or one of the same cost: where a point of a small cluster would serve it
// just as well as its medoid, the earlier row is the medoid. A cluster of two always has that tie.
Clustering PreferEarlierRows(const Input& input, Clustering clustering);

// The distance from each row of `points` to each row of `medoids`, as [points][medoids].
absl::StatusOr<Matrix> DistancesTo(const Matrix& medoids, const Matrix& points, Metric metric);

// The same from the input's points to its candidates.
absl::StatusOr<Matrix> DistancesOf(const Input& input);

// The position of the smallest value in each row; the first, among equals.
std::vector<uint32_t> NearestIn(const Matrix& distances);

// The mean silhouette, by weight, in the input's own metric. It is NaN for a single cluster, where
// the candidates are not the points, where a pair is unreachable, or when stopped. Except for
// squared Euclidean, cosine and correlation distances, it takes time quadratic in the points.
double Silhouette(const Input& input, const Clustering& clustering, const StopCheck& stop);

}  // namespace crossjoin::kmedoids
