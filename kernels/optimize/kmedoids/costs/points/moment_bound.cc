#include "kernels/optimize/kmedoids/costs/points/moment_bound.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/optimize/parallel.h"

namespace crossjoin::kmedoids {
namespace {

// Far above the relative rounding error of the moments of a million points, and of the kernel.
constexpr double kMomentSlack = 1e-9;

constexpr size_t kLevelRatio = 6;  // of the sizes of boxes
constexpr size_t kFewestBoxes = 16;

// In more, nearly every box has points on both sides of their prices.
constexpr size_t kFewDimensions = 4;

}  // namespace

MomentBound::MomentBound(const Embedding& embedding, const BoxTree& tree,
                         absl::Span<const double> prices, size_t least_blocks)
    : embedding_(embedding), tree_(tree), prices_(prices.begin(), prices.end()) {
  size_t blocks = least_blocks * (embedding.dimensions() > kFewDimensions ? 4 : 1);
  do {
    std::vector<Box> level;
    uint32_t child = 0;
    for (const uint32_t node : tree.Level(blocks, [](uint32_t /*node*/) { return true; })) {
      Box& box = level.emplace_back(node, child);
      while (!levels_.empty() && child < levels_[0].size() &&
             tree.blocks(levels_[0][child].node).end <= tree.blocks(node).end) {
        ++child;
      }
      box.end_child = child;
    }
    ForEachRun(level.size(), 1, 100.0 * static_cast<double>(prices.size()),
               [&](size_t at, size_t /*count*/) { Measure(level[at]); });
    levels_.insert(levels_.begin(), std::move(level));
    blocks *= kLevelRatio;
  } while (blocks * kFewestBoxes <= embedding.blocks());
}

void MomentBound::Measure(Box& box) const {
  const BlockRange blocks = tree_.blocks(box.node);
  const size_t dimensions = embedding_.dimensions();
  const size_t first = blocks.first * kPointBlock;
  const size_t end = std::min(embedding_.points(), blocks.end * kPointBlock);
  box.arrays.assign(2 * (dimensions + 1) + (dimensions + 1) * (dimensions + 2) / 2, 0);
  double* const mean = box.arrays.data();  // and then the mean reach
  double* const extent = mean + dimensions + 1;
  double* const covariance = extent + dimensions + 1;

  double mass = 0;
  for (size_t i = first; i < end; ++i) {
    mass += embedding_.weight(i);
    for (size_t a = 0; a < dimensions; ++a) {
      mean[a] += embedding_.weight(i) * embedding_.coordinate(i, a);
    }
  }
  for (size_t a = 0; a < dimensions; ++a) mean[a] /= mass;

  std::array<double, kMostMomentDimensions + 1> z{};
  const auto centre = [&](size_t i) {
    double squares = 0;
    for (size_t a = 0; a < dimensions; ++a) {
      z[a] = embedding_.coordinate(i, a) - mean[a];
      squares += z[a] * z[a];
    }
    const double reach =
        (prices_[i] / embedding_.weight(i) + embedding_.shift()) / embedding_.unit();
    z[dimensions] = reach * (1 + kMomentSlack) - mean[dimensions] -
                    (embedding_.norm() == Norm::kSquares ? squares * (1 - kMomentSlack) : 0);
  };
  double reaches = 0;
  for (size_t i = first; i < end; ++i) {
    centre(i);
    reaches += embedding_.weight(i) * z[dimensions];
  }
  mean[dimensions] = reaches / mass;

  std::array<double, kMostMomentDimensions + 1> drift{};  // the mean of z, as the means are rounded
  for (size_t i = first; i < end; ++i) {
    centre(i);
    const double share = embedding_.weight(i) / mass;
    double* row = covariance;
    for (size_t a = 0; a <= dimensions; row += ++a) {
      extent[a] = std::max(extent[a], std::abs(z[a]));
      drift[a] += share * z[a];
      for (size_t b = 0; b <= a; ++b) row[b] += 2 * share * z[a] * z[b];
    }
  }
  double slack = kMomentSlack;
  for (size_t a = 0; a <= dimensions; ++a) {
    covariance[a * (a + 3) / 2] /= 2;
    if (extent[a] > 0) slack = std::max(slack, kMomentSlack + std::abs(drift[a]) / extent[a]);
  }
  box.moments = {mass, mean[dimensions], slack, mean, extent, covariance};
}

// The bounds of a few neighbouring candidates.
class MomentBound::Group {
 public:
  static constexpr size_t kSize = 64;

  Group(const MomentBound& bound, absl::Span<const uint32_t> candidates,
        const BoxTree::Radii& radii, size_t last_level)
      : bound_(bound),
        embedding_(bound.embedding_),
        radii_(radii),
        last_level_(last_level),
        box_(bound.tree_.BoxAround(candidates)),
        padded_(RoundUp(candidates.size(), kPointBlock)) {
    for (size_t j = 0; j < padded_; ++j) {
      const double* origin = embedding_.origin(candidates[std::min(j, candidates.size() - 1)]);
      for (size_t a = 0; a < embedding_.dimensions(); ++a) origins_[a * padded_ + j] = origin[a];
    }
    for (const Box& box : bound.levels_[0]) Add(box, 0);
  }

  double Saving(size_t j) const {
    constexpr double kUnderflow = 1e-100;  // more than that can take from a saving
    return sums_[j] * embedding_.unit() * (1 + kMomentSlack) + kUnderflow;
  }

 private:
  // For squared distances, the bound is exact on a box where s keeps its sign. So in a few
  // dimensions, only the boxes on the rim of a candidate's reach need to be opened.
  void Add(const Box& box, size_t level) {
    if (!bound_.tree_.Reaches(box.node, radii_, box_)) return;
    const bool last = level == last_level_;
    if (last ||
        (embedding_.norm() == Norm::kSquares && embedding_.dimensions() <= kFewDimensions)) {
      alignas(64) double savings[kSize];
      if (!MomentSavings(embedding_.norm(), box.moments, embedding_.dimensions(), origins_, padded_,
                         savings) ||
          last) {
        for (size_t j = 0; j < padded_; ++j) sums_[j] += savings[j];
        return;
      }
    }
    for (uint32_t child = box.first_child; child < box.end_child; ++child) {
      Add(bound_.levels_[level + 1][child], level + 1);
    }
  }

  const MomentBound& bound_;
  const Embedding& embedding_;
  const BoxTree::Radii& radii_;
  const size_t last_level_;
  const std::vector<double> box_;
  const size_t padded_;
  alignas(64) double origins_[kMostMomentDimensions * kSize];
  alignas(64) double sums_[kSize] = {};
};

absl::StatusOr<std::vector<double>> MomentBound::Savings(size_t level,
                                                         absl::Span<const uint32_t> candidates,
                                                         const BoxTree::Radii& radii,
                                                         const StopCheck& stop) const {
  std::vector<double> savings(candidates.size());
  const auto work = static_cast<double>(3 * savings.size() * levels_[level].size());
  ForEachRun(savings.size(), Group::kSize, work, [&](size_t first, size_t count) {
    if (stop()) return;
    const Group group(*this, candidates.subspan(first, count), radii, level);
    for (size_t j = 0; j < count; ++j) savings[first + j] = group.Saving(j);
  });
  if (stop()) return Stopped();
  return savings;
}

}  // namespace crossjoin::kmedoids
