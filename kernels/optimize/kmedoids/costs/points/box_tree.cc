#include "kernels/optimize/kmedoids/costs/points/box_tree.h"

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "kernels/optimize/kmedoids/costs/points/arrange.h"
#include "kernels/optimize/problem.h"

namespace crossjoin::kmedoids {

uint32_t BlockRange::middle(size_t points) const {
  return first + LeftHalf(std::min(points, end * kPointBlock) - first * kPointBlock) / kPointBlock;
}

BoxTree::BoxTree(const Embedding& embedding)
    : embedding_(embedding), dimensions_(embedding.dimensions()) {
  corners_.resize((2 * embedding.blocks() - 1) * 2 * dimensions_);
  Build({0, static_cast<uint32_t>(embedding.blocks())});
}

void BoxTree::Build(BlockRange blocks) {
  const size_t node = nodes_.size();
  nodes_.push_back({blocks});
  double* const low = &corners_[node * 2 * dimensions_];
  double* const high = low + dimensions_;
  if (blocks.size() == 1) {
    const size_t count = std::min(kPointBlock, embedding_.points() - blocks.first * kPointBlock);
    for (size_t a = 0; a < dimensions_; ++a) {
      const double* values = embedding_.block(blocks.first) + a * kPointBlock;
      low[a] = *std::min_element(values, values + count);
      high[a] = *std::max_element(values, values + count);
    }
    return;
  }
  const uint32_t middle = blocks.middle(embedding_.points());
  Build({blocks.first, middle});
  nodes_[node].right = nodes_.size();
  Build({middle, blocks.end});
  const double* const left = high + dimensions_;
  const double* const right = &corners_[nodes_[node].right * 2 * dimensions_];
  for (size_t a = 0; a < dimensions_; ++a) {
    low[a] = std::min(left[a], right[a]);
    high[a] = std::max(left[dimensions_ + a], right[dimensions_ + a]);
  }
}

BoxTree::Radii BoxTree::RadiiOf(absl::Span<const double> limits) const {
  Radii radii(nodes_.size());
  for (size_t node = nodes_.size(); node-- > 0;) {
    const auto [blocks, right] = nodes_[node];
    if (right != 0) {
      radii[node] = std::max(radii[node + 1], radii[right]);
      continue;
    }
    double most = 0;
    const size_t end = std::min(limits.size(), blocks.end * kPointBlock);
    for (size_t i = blocks.first * kPointBlock; i < end; ++i) {
      if (limits[i] > 0) most = std::max(most, limits[i] / embedding_.weight(i));
    }
    radii[node] = embedding_.RadiusOf(most);
  }
  return radii;
}

namespace {

// Between two boxes, of which `corners` has the low and then the high: the least distance, or the
// greatest. The operations are those of the distance kernel, in its order. Rounding is monotonic,
// so the result bounds each distance as that kernel computes it.
template <Norm kNorm, bool kFarthest>
double Apart(const double* corners, const double* low, const double* high, size_t dimensions) {
  double sum = 0;
  for (size_t a = 0; a < dimensions; ++a) {
    double gap = kFarthest ? std::max(corners[dimensions + a] - low[a], high[a] - corners[a])
                           : std::max(corners[a] - high[a], low[a] - corners[dimensions + a]);
    if (!kFarthest) gap = (gap + std::abs(gap)) / 2;  // max(0, gap), with no branch
    sum = kNorm == Norm::kLargest ? std::max(sum, gap)
                                  : sum + (kNorm == Norm::kAbsolutes ? gap : gap * gap);
  }
  return sum;
}

// Calls `body` with the norm of the same raw sums, as a constant.
template <typename Body>
void WithNorm(Norm norm, const Body& body) {
  if (norm == Norm::kAbsolutes) return body(std::integral_constant<Norm, Norm::kAbsolutes>());
  if (norm == Norm::kLargest) return body(std::integral_constant<Norm, Norm::kLargest>());
  body(std::integral_constant<Norm, Norm::kSquares>());
}

}  // namespace

template <Norm kNorm>
class BoxTree::Walk {
 public:
  Walk(const BoxTree& tree, absl::Span<const uint32_t> candidates, const Radii& radii,
       NearVisitor visit)
      : tree_(tree),
        candidates_(candidates),
        radii_(radii),
        visit_(visit),
        lists_(FirstIds(candidates.size())) {}

  // The node inherits the list from `first` to `end`.
  bool Descend(uint32_t node, size_t first, size_t end) {
    const double radius = radii_.empty() ? SecondRadius(node, first, end) : radii_[node];
    lists_.resize(std::max(lists_.size(), 2 * end - first));
    size_t last = end;
    for (size_t at = first; at < end; ++at) {
      lists_[last] = lists_[at];
      last += DistanceOf</*kFarthest=*/false>(node, at) <= radius ? 1 : 0;
    }
    if (last == end) return true;
    // A test takes as long as a block, so near the leaves it must strike out many to pay.
    const auto [blocks, right] = tree_.nodes_[node];
    const size_t leaf = (4 * (last - end) > 3 * (end - first) ? 8 : 1) *
                        (tree_.dimensions_ > 4 || radii_.empty() ? 2 : 1);
    if (blocks.size() <= leaf) return visit_(blocks, {&lists_[end], last - end});
    return Descend(node + 1, end, last) && Descend(right, end, last);
  }

 private:
  template <bool kFarthest>
  double DistanceOf(uint32_t node, size_t at) const {
    const double* const origin = tree_.embedding_.origin(candidates_[lists_[at]]);
    return tree_.dimensions_ == 2
               ? Apart<kNorm, kFarthest>(tree_.Corners(node), origin, origin, 2)
               : Apart<kNorm, kFarthest>(tree_.Corners(node), origin, origin, tree_.dimensions_);
  }

  // Every point of the box has two candidates within this, and all that tie with them.
  double SecondRadius(uint32_t node, size_t first, size_t end) const {
    double least = kInfinity;
    double second = kInfinity;
    for (size_t at = first; at < end; ++at) {
      const double farthest = DistanceOf</*kFarthest=*/true>(node, at);
      second = std::min(second, std::max(least, farthest));
      least = std::min(least, farthest);
    }
    return tree_.embedding_.WithTies(second);
  }

  const BoxTree& tree_;
  const absl::Span<const uint32_t> candidates_;
  const Radii& radii_;
  const NearVisitor visit_;
  std::vector<uint32_t> lists_;  // of each node on the path, one after another
};

void BoxTree::ForEachNear(absl::Span<const uint32_t> candidates, const Radii& radii,
                          BlockRange within, NearVisitor visit) const {
  uint32_t node = 0;
  while (nodes_[node].blocks.size() > within.size()) {
    node = within.first < nodes_[node + 1].blocks.end ? node + 1 : nodes_[node].right;
  }
  WithNorm(embedding_.norm(), [&](auto norm) {
    Walk<norm()>(*this, candidates, radii, visit).Descend(node, 0, candidates.size());
  });
}

void BoxTree::Collect(uint32_t node, size_t most_blocks, absl::FunctionRef<bool(uint32_t)> wanted,
                      std::vector<uint32_t>& found) const {
  if (!wanted(node)) return;
  if (nodes_[node].blocks.size() <= most_blocks) return found.push_back(node);
  Collect(node + 1, most_blocks, wanted, found);
  Collect(nodes_[node].right, most_blocks, wanted, found);
}

std::vector<uint32_t> BoxTree::Level(size_t most_blocks,
                                     absl::FunctionRef<bool(uint32_t)> wanted) const {
  std::vector<uint32_t> found;
  Collect(0, most_blocks, wanted, found);
  return found;
}

std::vector<double> BoxTree::BoxAround(absl::Span<const uint32_t> candidates) const {
  std::vector<double> box(dimensions_, kInfinity);
  box.resize(2 * dimensions_, -kInfinity);
  for (const uint32_t candidate : candidates) {
    for (size_t a = 0; a < dimensions_; ++a) {
      box[a] = std::min(box[a], embedding_.origin(candidate)[a]);
      box[dimensions_ + a] = std::max(box[dimensions_ + a], embedding_.origin(candidate)[a]);
    }
  }
  return box;
}

bool BoxTree::Reaches(uint32_t node, const Radii& radii, const std::vector<double>& box) const {
  double apart = 0;
  WithNorm(embedding_.norm(), [&](auto norm) {
    apart = Apart<norm(), false>(Corners(node), box.data(), &box[dimensions_], dimensions_);
  });
  return apart <= radii[node];
}

}  // namespace crossjoin::kmedoids
