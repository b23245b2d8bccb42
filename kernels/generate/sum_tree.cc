#include "kernels/generate/sum_tree.h"

#include <algorithm>
#include <utility>

namespace crossjoin {
namespace {

// Counting, (min, +) and (max, +) side by side.
struct ExtremesSemiring {
  using Value = Sums;

  static Sums Zero() { return {}; }
  static Sums Add(Sums a, Sums b) {
    if (a.rows == 0) return b;
    return {a.rows + b.rows, std::min(a.least, b.least), std::max(a.most, b.most)};
  }
  static Sums Multiply(const Sums& a, const Sums& b, Grades /*grades*/) {
    return {a.rows * b.rows, a.least + b.least, a.most + b.most};
  }
};

}  // namespace

std::vector<SumPolynomial> SumsOfItem(const SumSemiring& semiring, Wide weight, uint64_t copies) {
  std::vector<SumPolynomial> by_size;
  for (uint64_t drawn = 0; drawn <= copies; ++drawn) {
    by_size.push_back(
        semiring.Term(static_cast<uint64_t>(std::min<Wide>(weight * drawn, semiring.limit + 1))));
  }
  return by_size;
}

SumTree::SumTree(const Census& census, Split split, const std::vector<Wide>& weights,
                 uint32_t max_k, std::optional<uint64_t> reachable_limit)
    : census_(census), weights_(weights), max_k_(max_k), reachable_limit_(reachable_limit) {
  const Segment all{0, weights.size(), 0, split};
  root_ = &Grow(all.is_chain() ? JoinList().Shorten(all, 1) : all);
  chain_.push_back(root_);
  for (uint64_t links = 2; all.is_chain() && links <= all.size; ++links) {
    const Segment segment = JoinList().Shorten(all, links);
    const Halves halves = JoinList().Halve(segment);
    root_ = split == Split::kHeadFirst ? &Join(segment, Grow(halves.left), *root_)
                                       : &Join(segment, *root_, Grow(halves.right));
    chain_.push_back(root_);
  }
}

const SumNode& SumTree::Grow(const Segment& segment) {
  if (segment.size > 1) {
    const Halves halves = JoinList().Halve(segment);
    return Join(segment, Grow(halves.left), Grow(halves.right));
  }
  SumNode& leaf = nodes_.emplace_back(SumNode{segment});
  const Wide weight = weights_[segment.first];
  const uint64_t copies = std::min<uint64_t>(census_.Supply(segment), max_k_);
  for (uint64_t drawn = 0; drawn <= copies; ++drawn) {
    leaf.by_size.push_back({1, weight * drawn, weight * drawn});
  }
  if (reachable_limit_.has_value()) {
    leaf.reachable = SumsOfItem({1, *reachable_limit_}, weight, copies);
  }
  return leaf;
}

const SumNode& SumTree::Join(const Segment& segment, const SumNode& left, const SumNode& right) {
  SumNode& node = nodes_.emplace_back(SumNode{segment, &left, &right});
  node.by_size = Convolve(ExtremesSemiring(), left.by_size, right.by_size, max_k_);
  if (reachable_limit_.has_value()) {
    node.reachable =
        Convolve(SumSemiring{1, *reachable_limit_}, left.reachable, right.reachable, max_k_);
  }
  return node;
}

}  // namespace crossjoin
