// A k-d tree over blocks of points that are already in its order (see arrange.h). It tells which
// candidates can be near which points, so that the other pairs are never computed. Distances here
// are a norm's raw sums: squared, for the Euclidean ones. Immutable and thread-safe.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/types/span.h"
#include "kernels/optimize/kmedoids/costs/points/embedding.h"

namespace crossjoin::kmedoids {

struct BlockRange {
  uint32_t first;
  uint32_t end;

  size_t size() const { return end - first; }

  // The tree's two children of a range of several blocks.
  uint32_t middle(size_t points) const;
};

// Takes some blocks, and the positions of the candidates that may be near them. False ends a walk.
using NearVisitor = absl::FunctionRef<bool(BlockRange blocks, absl::Span<const uint32_t> near)>;

class BoxTree {
 public:
  // For each node, the greatest distance that any of its points cares about.
  using Radii = std::vector<double>;

  // `embedding` outlives it.
  explicit BoxTree(const Embedding& embedding);

  size_t size() const { return nodes_.size(); }
  BlockRange blocks(uint32_t node) const { return nodes_[node].blocks; }

  // A point cares about costs below its limit.
  Radii RadiiOf(absl::Span<const double> limits) const;

  // The filtering algorithm of Kanungo et al.: the list of candidates goes down the tree, and each
  // box strikes out those beyond its radius. With no radii, it strikes out those that cannot be
  // among any point's two nearest. Visits, in order, those of `within` that have candidates left.
  // `within` is the range of a node.
  void ForEachNear(absl::Span<const uint32_t> candidates, const Radii& radii, BlockRange within,
                   NearVisitor visit) const;

  // The box around some candidates, as its low corner and then its high one.
  std::vector<double> BoxAround(absl::Span<const uint32_t> candidates) const;
  bool Reaches(uint32_t node, const Radii& radii, const std::vector<double>& box) const;

  // The largest nodes of at most `most_blocks`, in order, of which each ancestor is wanted too.
  std::vector<uint32_t> Level(size_t most_blocks, absl::FunctionRef<bool(uint32_t)> wanted) const;

 private:
  struct Node {
    BlockRange blocks;
    uint32_t right = 0;  // the left child is the next node; a leaf has 0
  };
  template <Norm kNorm>
  class Walk;

  void Build(BlockRange blocks);
  void Collect(uint32_t node, size_t most_blocks, absl::FunctionRef<bool(uint32_t)> wanted,
               std::vector<uint32_t>& found) const;

  const double* Corners(uint32_t node) const { return &corners_[node * 2 * dimensions_]; }

  const Embedding& embedding_;
  const size_t dimensions_;
  std::vector<Node> nodes_;      // in preorder
  std::vector<double> corners_;  // [nodes][low, high][dimensions]
};

}  // namespace crossjoin::kmedoids
