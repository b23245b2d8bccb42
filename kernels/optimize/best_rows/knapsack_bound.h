// The bound for scores that run parallel to a limit, as when the aim is to spend a budget. There
// the Lagrangian bound is the same for every subtree, and says nothing of what can be reached.
// Bellman's recursion for the knapsack does: with r items to come from item i on, and room c,
//
//   best[i][r][c] = max(best[i + 1][r][c], score_i + best[what may follow i][r - 1][c - weight_i])
//
// If that table would be too large, weights and room are rounded down to a coarser unit, which only
// lets more rows in. Immutable and thread-safe.
#ifndef CROSSJOIN_KERNELS_OPTIMIZE_BEST_ROWS_KNAPSACK_BOUND_H_
#define CROSSJOIN_KERNELS_OPTIMIZE_BEST_ROWS_KNAPSACK_BOUND_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/types/span.h"
#include "kernels/generate/constraints/rules.h"

namespace crossjoin::best_rows {

class KnapsackBound {
 public:
  static constexpr size_t kMostEntries = 1 << 23;

  // Whether a table can be had, if only with one value of the room.
  static bool Suits(const Drawing& drawing, const std::vector<Wide>& scores);

  // For the upper limit of the rule, or for its lower one.
  KnapsackBound(const Drawing& drawing, const std::vector<Wide>& scores, const SumRule& rule,
                bool upper);

  // The best score of the rows of size k that go on from the placed items with `next` or a later
  // one, without those placed. Empty if there is no such row.
  std::optional<Wide> BestFrom(absl::Span<const uint32_t> placed, uint32_t next, uint32_t k) const;

 private:
  static constexpr int64_t kNoRow = INT64_MIN / 2;

  size_t At(uint32_t item, uint32_t left) const {
    return (size_t{item} * lefts_ + (product_ ? 0 : left)) * width_;
  }

  const bool product_;
  const size_t lefts_;
  std::vector<Wide> weights_;  // less the lightest
  Wide lightest_;
  Wide limit_;
  Wide unit_ = 1;
  size_t width_;
  std::vector<int64_t> best_;  // [items + 1][lefts][width]
};

}  // namespace crossjoin::best_rows

#endif  // CROSSJOIN_KERNELS_OPTIMIZE_BEST_ROWS_KNAPSACK_BOUND_H_
