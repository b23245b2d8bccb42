// What each subtree of a recursion can add up to: the recursion in the (min, +) and (max, +)
// semirings, and in that of sets of sums. Immutable and thread-safe.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "kernels/algebra/sum_semiring.h"
#include "kernels/generate/constraints/rules.h"
#include "kernels/generate/convolution/pruner.h"

namespace crossjoin {

// Both ends are included.
struct SumRange {
  Wide least = 0;
  Wide most = 0;
};

class SumTree {
 public:
  // No weight is negative. With a `reachable_limit`, a chain also records which sums up to that
  // occur.
  SumTree(const Drawing& drawing, std::vector<Wide> weights,
          std::optional<uint64_t> reachable_limit);

  const std::vector<Wide>& weights() const { return weights_; }

  // The draw is one that the space's walk makes.
  SumRange Extremes(const OpenDraw& draw) const;

  // False only if no row of the draw has a sum in `wanted`, which lies within its extremes.
  bool Reaches(const OpenDraw& draw, SumRange wanted) const;

 private:
  // The values of one segment, for each number of items up to the most that it supplies.
  struct Node {
    std::vector<SumRange> extremes;
    std::vector<SumPolynomial> reachable;  // or empty
  };

  const Node* Find(const OpenDraw& draw) const;
  Node Leaf(const Drawing& drawing, uint32_t item) const;
  Node Join(const Node& left, const Node& right, uint32_t max_k) const;
  Node Grow(const Drawing& drawing, const Segment& segment);
  SumRange OfOneItem(uint64_t first, uint64_t size) const;

  const std::vector<Wide> weights_;
  const std::optional<uint64_t> reachable_limit_;
  const bool head_first_;
  std::vector<Node> chain_;                                          // by its links, less one
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, Node> others_;  // by first item and size
};

}  // namespace crossjoin
