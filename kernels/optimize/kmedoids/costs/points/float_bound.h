// Upper bounds on savings from a matrix product in single precision; see cpu/float_savings.h.
//
// Coordinates are centred, and scaled to at most 1. With u = 2^-24, rounding them and the product
// moves a squared distance by at most (2 D + 8) u (|x|^2 + |c|^2), so the norms are shaded down by
// more than that. Reaches, weights and sums are shaded up for their own roundings. Immutable and
// thread-safe.
#pragma once

#include <vector>

#include "kernels/optimize/kmedoids/costs/points/box_tree.h"

namespace crossjoin::kmedoids {

class FloatBound {
 public:
  static bool Suits(const Embedding& embedding);

  // The embedding and its tree outlive this.
  FloatBound(const Embedding& embedding, const BoxTree& tree);

  // `radii` are those of the prices.
  absl::StatusOr<std::vector<double>> Savings(absl::Span<const uint32_t> candidates,
                                              absl::Span<const double> prices,
                                              const BoxTree::Radii& radii,
                                              const PricingSettings& settings,
                                              const RunContext& context) const;

 private:
  struct Batch;

  // Writes the scaled coordinates times `factor`, `stride` apart, and then the shaded norm.
  template <typename Coordinate>
  void Convert(const Coordinate& coordinate, float factor, size_t stride, float* out) const;

  void AddGroup(absl::Span<const uint32_t> group, const BoxTree::Radii& radii, Batch& batch) const;
  absl::Status Run(Backend& backend, absl::Span<const float> reaches, const Batch& batch,
                   absl::Span<double> savings) const;

  const Embedding& embedding_;
  const BoxTree& tree_;
  std::vector<double> centre_;
  double scale_ = 0;
  double unit_ = 0;  // the distance for which the curve gives 1
  double heaviest_ = 0;
  std::vector<float> values_;
  FloatPoints points_{};
};

}  // namespace crossjoin::kmedoids
