// What each subtree of a recursion can add up to. Immutable and thread-safe once built.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "kernels/algebra/decimal.h"
#include "kernels/algebra/sum_semiring.h"
#include "kernels/generate/census.h"

namespace crossjoin {

// The rows of one size from one segment. All zeros if there are none.
struct Sums {
  BigInt rows;
  Wide least = 0;
  Wide most = 0;
};

struct SumNode {
  Segment segment;
  const SumNode* left = nullptr;  // null for a single item
  const SumNode* right = nullptr;
  std::vector<Sums> by_size;             // up to the most that the segment supplies
  std::vector<SumPolynomial> reachable;  // the same, as sets; or empty
};

class SumTree {
 public:
  // No weight is negative. With a `reachable_limit`, a chain also records which sums up to that
  // occur.
  SumTree(const Census& census, Split split, const std::vector<Wide>& weights, uint32_t max_k,
          std::optional<uint64_t> reachable_limit);

  const SumNode& root() const { return *root_; }

  // Of a chain: what is left of it with this many links, at least one.
  const SumNode& Chain(uint64_t links) const { return *chain_[links - 1]; }

 private:
  const SumNode& Grow(const Segment& segment);
  const SumNode& Join(const Segment& segment, const SumNode& left, const SumNode& right);

  const Census& census_;
  const std::vector<Wide>& weights_;
  const uint32_t max_k_;
  const std::optional<uint64_t> reachable_limit_;
  std::deque<SumNode> nodes_;
  std::vector<const SumNode*> chain_;
  const SumNode* root_;
};

// The graded value of one item that may be drawn `copies` times.
std::vector<SumPolynomial> SumsOfItem(const SumSemiring& semiring, Wide weight, uint64_t copies);

}  // namespace crossjoin
