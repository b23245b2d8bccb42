// The best decision tree for a subset of the rows.
//
// A tree is a permutation of rules, each a combination of points. Fusing the objective into that
// nested generator leaves a recursion over subsets: choose a rule, share out the remaining splits,
// and solve the two sides alone. Not thread-safe.
//
// `Rules` says how rows can be split. It has
//   Subset                      some of the rows
//   Subset All()
//   size_t chains()             a chain lists cuts, numbered from 0 to Length(subset)
//   kNested                     whether cut t has below it the first t rows in some order
//   Length(subset), NearestCut(subset, chain, low, high), RuleAt(subset, chain, cut)
//   Split(subset, rule)         the rows below and above
//   Leaf(subset), Stump(subset) the best trees of no split and of at most one
//   Stumps(subset, rule, ...)   Stump of both sides of a rule; only their errors, if those reach a
//                               cutoff. It may use and raise a ChainBounds
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "kernels/algebra/decimal.h"
#include "kernels/stop_check.h"

namespace crossjoin::classify {

inline constexpr uint32_t kLeaf = ~uint32_t{0};

struct Tree {
  uint64_t errors = 0;                    // their weight
  std::vector<uint32_t> rules = {kLeaf};  // in preorder, below before above
};

// A tree of one rule, or a leaf for kLeaf.
inline Tree StumpTree(uint64_t errors, uint32_t rule) {
  return rule == kLeaf ? Tree{errors} : Tree{errors, {rule, kLeaf, kLeaf}};
}

struct TreeLimits {
  uint32_t depth = 0;
  uint32_t splits = 0;

  // With neither limit higher than the other allows.
  static TreeLimits Tight(uint32_t depth, uint32_t splits) {
    depth = std::min(depth, splits);
    return {depth, std::min(splits, (1U << depth) - 1)};
  }

  // The fewest and the most splits worth giving the side below a rule.
  uint32_t MostBelow() const { return Tight(depth - 1, splits - 1).splits; }
  uint32_t FewestBelow() const { return splits - 1 - MostBelow(); }
  std::array<TreeLimits, 2> Sides(uint32_t splits_below) const {
    return {Tight(depth - 1, splits_below), Tight(depth - 1, splits - 1 - splits_below)};
  }
};

// For each chain, lower bounds on the errors of the stumps that it offers to the sides below and
// above a rule. It is empty if none are known.
using ChainBounds = std::vector<std::array<uint64_t, 2>>;

// The cuts of one chain strictly between two, with one way to share out the splits.
struct Interval {
  struct End {
    uint32_t cut;
    uint64_t below = 0;  // lower bounds on the errors of the two sides
    uint64_t above = 0;
    ChainBounds by_chain{};
  };

  uint32_t chain;
  uint32_t splits_below;
  End low;
  End high;

  // Along a nested chain, a side's errors never fall as it gains a row, nor rise by more than the
  // heaviest row weighs.
  uint64_t Bound(uint64_t heaviest) const {
    const uint64_t outer = high.below + low.above;
    const uint64_t rows = high.cut - low.cut;
    return std::max(low.below + high.above, rows > outer / heaviest ? 0 : outer - rows * heaviest);
  }

  // The same holds for each chain's stumps alone.
  ChainBounds BoundsAt(uint32_t cut, uint64_t heaviest) const {
    const auto fallen = [&](uint64_t errors, uint64_t rows) {
      return static_cast<Wide>(rows) * heaviest > errors ? 0 : errors - rows * heaviest;
    };
    ChainBounds bounds(std::max(low.by_chain.size(), high.by_chain.size()));
    for (size_t c = 0; c < low.by_chain.size(); ++c) {
      bounds[c] = {low.by_chain[c][0], fallen(low.by_chain[c][1], cut - low.cut)};
    }
    for (size_t c = 0; c < high.by_chain.size(); ++c) {
      bounds[c] = {std::max(bounds[c][0], fallen(high.by_chain[c][0], high.cut - cut)),
                   std::max(bounds[c][1], high.by_chain[c][1])};
    }
    return bounds;
  }

  // Moves the ends inwards, past the cuts that cannot have fewer than `cutoff` errors.
  std::pair<int64_t, int64_t> Hopeful(uint64_t cutoff, uint64_t heaviest) const {
    const auto hopeless = [&](const End& end) {
      return static_cast<int64_t>((std::max(end.below + end.above, cutoff) - cutoff) / heaviest);
    };
    return {low.cut + hopeless(low), high.cut - hopeless(high)};
  }
};

template <typename Rules>
class TreeSearch {
 public:
  using Subset = typename Rules::Subset;

  TreeSearch(const Rules& rules, uint64_t heaviest, const StopCheck& stop)
      : rules_(rules), heaviest_(heaviest), stop_(stop) {}

  uint64_t work() const { return work_; }
  bool stopped() const { return stopped_; }

  // Every interval of a subset, the first to search last. `limits` allows two splits or more.
  std::vector<Interval> Intervals(const Subset& subset, TreeLimits limits) const {
    std::vector<Interval> intervals;
    for (uint32_t chain = rules_.chains(); chain-- > 0;) {
      for (uint32_t below = limits.FewestBelow(); below <= limits.MostBelow(); ++below) {
        intervals.push_back({chain, below, {0}, {rules_.Length(subset)}});
      }
    }
    return intervals;
  }

  // Tries the middle of the last interval, and replaces it with its halves. Lowers `best`, whose
  // errors also act as a cutoff. If stopped, leaves the interval where it is.
  void Bisect(const Subset& subset, TreeLimits limits, std::vector<Interval>& intervals,
              Tree& best) {
    Interval interval = std::move(intervals.back());
    intervals.pop_back();
    if (interval.Bound(heaviest_) >= best.errors) return;
    const auto [low, high] = interval.Hopeful(best.errors, heaviest_);
    const std::optional<uint32_t> cut =
        high - low < 2 ? std::nullopt : rules_.NearestCut(subset, interval.chain, low, high);
    if (!cut.has_value()) return;

    const uint32_t rule = rules_.RuleAt(subset, interval.chain, *cut);
    ChainBounds bounds = interval.BoundsAt(*cut, heaviest_);
    const auto [below, above] =
        SolveSides(subset, rule, limits.Sides(interval.splits_below), best.errors, bounds);
    stopped_ = stop_();
    if (stopped_) return intervals.push_back(interval);
    if (below.errors + above.errors < best.errors) {
      best = {below.errors + above.errors, {rule}};
      best.rules.insert(best.rules.end(), below.rules.begin(), below.rules.end());
      best.rules.insert(best.rules.end(), above.rules.begin(), above.rules.end());
    }
    Interval::End middle{*cut};
    if (Rules::kNested) {
      middle = {*cut, std::max(below.errors, interval.low.below),
                std::max(above.errors, interval.high.above), std::move(bounds)};
    }
    Interval first{interval.chain, interval.splits_below, std::move(interval.low), middle};
    Interval second{interval.chain, interval.splits_below, std::move(middle),
                    std::move(interval.high)};
    if (second.Bound(heaviest_) < first.Bound(heaviest_)) std::swap(first, second);
    intervals.push_back(std::move(second));
    intervals.push_back(std::move(first));
  }

  // The best tree, if it has fewer errors than `cutoff`; or else only a lower bound on its errors,
  // which is no less than `cutoff`.
  Tree Solve(const Subset& subset, TreeLimits limits, uint64_t cutoff) {
    work_ += rules_.StumpWork(subset);
    if (limits.splits == 0) return rules_.Leaf(subset);
    Tree best = rules_.Stump(subset);
    if (limits.splits == 1) return best;
    best.errors = std::min(best.errors, cutoff);
    for (std::vector<Interval> open = Intervals(subset, limits); !open.empty() && !stopped_;) {
      Bisect(subset, limits, open, best);
    }
    return best;
  }

 private:
  std::array<Tree, 2> SolveSides(const Subset& subset, uint32_t rule,
                                 std::array<TreeLimits, 2> limits, uint64_t cutoff,
                                 ChainBounds& bounds) {
    work_ += rules_.StumpWork(subset);
    if (limits[0].splits == 1 && limits[1].splits == 1) {
      return rules_.Stumps(subset, rule, cutoff, bounds);
    }
    const std::array<Subset, 2> sides = rules_.Split(subset, rule);
    const size_t easy = limits[0].splits <= limits[1].splits ? 0 : 1;
    std::array<Tree, 2> trees;
    trees[easy] = Solve(sides[easy], limits[easy], cutoff);
    // A nested chain learns from both sides even where their sum is past the cutoff.
    const uint64_t left = Rules::kNested ? cutoff : cutoff - std::min(cutoff, trees[easy].errors);
    if (left > 0) trees[1 - easy] = Solve(sides[1 - easy], limits[1 - easy], left);
    return trees;
  }

  const Rules& rules_;
  const uint64_t heaviest_;
  const StopCheck& stop_;
  uint64_t work_ = 0;
  bool stopped_ = false;
};

}  // namespace crossjoin::classify
