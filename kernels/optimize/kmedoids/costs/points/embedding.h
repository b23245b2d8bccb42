// Points and candidates laid out for the distance kernels, in a space where the metric is a rising
// function of a norm. Cosine, correlation and haversine distances are functions of the chord
// between unit vectors. Immutable and thread-safe.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/types/span.h"
#include "kernels/backend.h"
#include "kernels/cpu/aligned_vector.h"
#include "kernels/optimize/kmedoids/costs/selection.h"

namespace crossjoin::kmedoids {

class Embedding {
 public:
  Embedding(const Matrix& points, const Matrix& candidates, Metric metric,
            const Selection& selection);

  // Other points, [count][dimensions] in this space, with the same candidates.
  Embedding WithPoints(absl::Span<const double> coordinates,
                       absl::Span<const double> weights) const;

  Metric metric() const { return metric_; }
  Norm norm() const { return norm_; }
  size_t points() const { return points_; }
  size_t blocks() const { return weights_.size() / kPointBlock; }
  size_t candidates() const { return origins_->size() / dimensions_; }
  size_t dimensions() const { return dimensions_; }

  double weight(size_t point) const { return weights_[point]; }
  const double* block(size_t index) const {
    return &coordinates_[index * kPointBlock * dimensions_];
  }
  double coordinate(size_t point, size_t axis) const {
    return block(point / kPointBlock)[axis * kPointBlock + point % kPointBlock];
  }
  const double* origin(size_t candidate) const { return &(*origins_)[candidate * dimensions_]; }

  // Writes the weighted costs of a block, as [candidates][kPointBlock]. `out` is aligned.
  void Tile(size_t index, absl::Span<const uint32_t> candidates, double* out) const;

  // distance >= unit * norm - shift, where the norm is not rounded.
  double unit() const;
  double shift() const;

  // In raw sums, as a BoxTree has them: one past which every distance is at least `distance`; and
  // one past which every distance exceeds that of `radius`.
  double RadiusOf(double distance) const;
  double WithTies(double radius) const;

  // For a back end; none for haversine.
  std::optional<PointsView> view() const;

 private:
  Embedding(Metric metric, size_t dimensions, size_t points, absl::Span<const double> weights);

  void Place(size_t point, const double* coordinates);

  uint64_t id_ = NewDataId();
  Metric metric_;
  Norm norm_;
  size_t dimensions_;
  size_t points_;
  AlignedVector<double> weights_;                       // [blocks][kPointBlock]; 0 for the padding
  AlignedVector<double> factors_;                       // the same, times unit()
  AlignedVector<double> coordinates_;                   // [blocks][dimensions][kPointBlock]
  std::shared_ptr<const std::vector<double>> origins_;  // [candidates][dimensions]
};

}  // namespace crossjoin::kmedoids
