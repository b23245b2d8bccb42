#include "kernels/generate/constraints/sum_tree.h"

#include <algorithm>
#include <utility>

namespace crossjoin {
namespace {

// (min, +) and (max, +) side by side.
struct ExtremesSemiring {
  using Value = SumRange;

  static SumRange Zero() { return {kBeyondSums, -kBeyondSums}; }
  static SumRange Add(SumRange a, SumRange b) {
    return {std::min(a.least, b.least), std::max(a.most, b.most)};
  }
  static SumRange Multiply(SumRange a, SumRange b, Grades /*grades*/) {
    return {a.least + b.least, a.most + b.most};
  }
};

}  // namespace

SumTree::SumTree(const Drawing& drawing, std::vector<Wide> weights,
                 std::optional<uint64_t> reachable_limit)
    : weights_(std::move(weights)),
      reachable_limit_(reachable_limit),
      head_first_(drawing.split == Split::kHeadFirst) {
  const uint32_t n = drawing.items();
  if (drawing.is_product()) {
    for (size_t list = 0; list + 1 < drawing.list_starts.size(); ++list) {
      const uint32_t first = drawing.list_starts[list];
      const uint32_t size = drawing.list_starts[list + 1] - first;
      if (size > 0) others_[{first, size}].extremes = {{}, OfOneItem(first, size)};
    }
  } else if (drawing.split == Split::kHalves) {
    if (n > 0) Grow(drawing, {0, n, 0, Split::kHalves});
  } else {
    chain_.reserve(n);
    for (uint32_t links = 1; links <= n; ++links) {
      Node leaf = Leaf(drawing, head_first_ ? n - links : links - 1);
      chain_.push_back(links == 1 ? std::move(leaf) : Join(chain_.back(), leaf, drawing.max_k));
    }
  }
}

SumTree::Node SumTree::Leaf(const Drawing& drawing, uint32_t item) const {
  Node leaf;
  for (uint32_t drawn = 0; drawn <= drawing.copies[item]; ++drawn) {
    const Wide sum = weights_[item] * drawn;
    leaf.extremes.push_back({sum, sum});
    if (reachable_limit_.has_value()) {
      leaf.reachable.push_back(sum <= *reachable_limit_
                                   ? SumPolynomial{1, static_cast<uint64_t>(sum)}
                                   : SumPolynomial());
    }
  }
  return leaf;
}

SumTree::Node SumTree::Join(const Node& left, const Node& right, uint32_t max_k) const {
  Node node{Convolve(ExtremesSemiring(), left.extremes, right.extremes, max_k), {}};
  if (reachable_limit_.has_value()) {
    node.reachable =
        Convolve(SumSemiring{*reachable_limit_}, left.reachable, right.reachable, max_k);
  }
  return node;
}

SumTree::Node SumTree::Grow(const Drawing& drawing, const Segment& segment) {
  const Halves halves = JoinList().Halve(segment);
  Node node = segment.size == 1
                  ? Leaf(drawing, segment.first)
                  : Join(Grow(drawing, halves.left), Grow(drawing, halves.right), drawing.max_k);
  if (segment.size > 1 || weights_.size() == 1) others_[{segment.first, segment.size}] = node;
  return node;
}

SumRange SumTree::OfOneItem(uint64_t first, uint64_t size) const {
  const auto [least, most] = std::minmax_element(&weights_[first], &weights_[first] + size);
  return {*least, *most};
}

const SumTree::Node* SumTree::Find(const OpenDraw& draw) const {
  if (!chain_.empty()) {
    return draw.first == (head_first_ ? chain_.size() - draw.size : 0) ? &chain_[draw.size - 1]
                                                                       : nullptr;
  }
  const auto node = others_.find({draw.first, draw.size});
  return node == others_.end() ? nullptr : &node->second;
}

// A walk cuts a draw of one item anywhere, and any other only where the tree is cut.
SumRange SumTree::Extremes(const OpenDraw& draw) const {
  const Node* node = Find(draw);
  return node != nullptr ? node->extremes[draw.k] : OfOneItem(draw.first, draw.size);
}

bool SumTree::Reaches(const OpenDraw& draw, SumRange wanted) const {
  const Node* node = reachable_limit_.has_value() ? Find(draw) : nullptr;
  if (node == nullptr) return true;
  const SumPolynomial& sums = node->reachable[draw.k];
  const auto from = static_cast<mp_bitcnt_t>(std::max<Wide>(0, wanted.least - sums.lowest));
  return Wide{mpz_scan1(sums.packed.get_mpz_t(), from)} + sums.lowest <= wanted.most;
}

}  // namespace crossjoin
