// Upper bounds on savings that never touch a point: each box of a BoxTree answers for all of its
// points, by the formula of cpu/moment_savings.h. Level 0 has the largest boxes. Immutable and
// thread-safe.
#pragma once

#include <vector>

#include "kernels/cpu/moment_savings.h"
#include "kernels/optimize/kmedoids/costs/points/box_tree.h"

namespace crossjoin::kmedoids {

class MomentBound {
 public:
  // The embedding and its tree outlive this. The last level's boxes have about `least_blocks`.
  MomentBound(const Embedding& embedding, const BoxTree& tree, absl::Span<const double> prices,
              size_t least_blocks);

  absl::Span<const double> prices() const { return prices_; }
  size_t levels() const { return levels_.size(); }

  // `radii` are those of the prices.
  absl::StatusOr<std::vector<double>> Savings(size_t level, absl::Span<const uint32_t> candidates,
                                              const BoxTree::Radii& radii,
                                              const StopCheck& stop) const;

 private:
  struct Box {
    uint32_t node;
    uint32_t first_child = 0;  // in the next level
    uint32_t end_child = 0;
    std::vector<double> arrays{};  // that `moments` points into
    BoxMoments moments{};
  };

  class Group;

  void Measure(Box& box) const;

  const Embedding& embedding_;
  const BoxTree& tree_;
  const std::vector<double> prices_;
  std::vector<std::vector<Box>> levels_;
};

}  // namespace crossjoin::kmedoids
