// The cost of serving points from candidates, computed a column at a time and never stored.
// Immutable and thread-safe.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/types/span.h"
#include "kernels/backend.h"
#include "kernels/cpu/aligned_vector.h"
#include "kernels/cpu/distances.h"
#include "kernels/optimize/kmedoids/kmedoids.h"

namespace crossjoin::kmedoids {

inline size_t CandidatesOf(const Input& input) {
  return input.metric == Metric::kPrecomputed ? input.data.columns : input.data.rows;
}

// Some of an input's points and candidates, in any order.
struct Selection {
  std::vector<uint32_t> points;
  std::vector<double> weights;  // of each selected point; empty for all ones
  std::vector<uint32_t> candidates;

  static Selection All(const Input& input);
};

class Costs {
 public:
  // Points are rows of `points` and candidates are rows of `candidates`; or, when costs are
  // precomputed, columns of `points`. That matrix alone must outlive this.
  Costs(const Matrix& points, const Matrix& candidates, Metric metric, const Selection& selection);
  Costs(const Input& input, const Selection& selection)
      : Costs(input.data, input.data, input.metric, selection) {}

  size_t points() const { return points_; }
  size_t candidates() const { return candidates_; }
  size_t blocks() const { return RoundUp(points_, kPointBlock) / kPointBlock; }
  size_t dimensions() const { return dimensions_; }
  size_t padded_points() const { return blocks() * kPointBlock; }

  // Writes the weighted cost of every point, and zeros for the padding. `out` is aligned.
  void Column(size_t candidate, double* out) const { Blocks(candidate, 0, blocks(), out); }

  // The same for `count` blocks from block `first`.
  void Blocks(size_t candidate, size_t first, size_t count, double* out) const;

  // For a back end; none for the metrics that only this class computes.
  std::optional<PointsView> view() const;

  // One element of a column.
  double At(size_t point, size_t candidate) const;

  // The weight of a point, by which Column multiplies its distance.
  double weight(size_t point) const { return weights_[point]; }

 private:
  uint64_t id_ = NewDataId();
  Metric metric_;
  size_t points_;
  size_t candidates_;
  size_t dimensions_ = 0;
  AlignedVector<double> weights_;      // [padded_points]
  AlignedVector<double> coordinates_;  // [blocks][dimensions][kPointBlock]
  std::vector<double> origins_;        // [candidates][dimensions]

  const Matrix* precomputed_ = nullptr;
  Selection selection_;  // only when precomputed
};

}  // namespace crossjoin::kmedoids
