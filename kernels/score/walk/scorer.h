// Scores the rows of one size as a walk meets them. It holds the path so far, and with it the state
// of every measure and constraint. It gives intervals for a subtree, and lanes for a batch. Not
// thread-safe.
#ifndef CROSSJOIN_KERNELS_SCORE_WALK_SCORER_H_
#define CROSSJOIN_KERNELS_SCORE_WALK_SCORER_H_

#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/types/span.h"
#include "kernels/score/formula/plan.h"
#include "kernels/score/task.h"

namespace crossjoin::score {

// A row with its exact scores.
struct Leader {
  // Better ones first: by their scores, and then by rank.
  bool operator<(const Leader& other) const {
    if (scores != other.scores) return scores > other.scores;
    if (rank != other.rank) return rank < other.rank;
    return items.size() != other.items.size() ? items.size() < other.items.size()
                                              : items < other.items;
  }

  std::vector<Rational> scores;
  std::vector<uint32_t> items;
  BigInt rank{};  // 0 where the order is lexicographic
};

// Bit i of word w stands for lane 64 w + i.
using Mask = absl::Span<uint64_t>;

template <typename Visit>
void ForEachLane(Mask mask, const Visit& visit) {
  for (size_t word = 0; word < mask.size(); ++word) {
    for (uint64_t bits = mask[word]; bits != 0; bits &= bits - 1) {
      visit(64 * word + std::countr_zero(bits));
    }
  }
}

class Scorer {
 public:
  // `task` outlives it. The constraints are by position. `bounds_scores` is for reductions that
  // seek the greatest.
  Scorer(const Task& task, Slots slots, Conjunction constraints, bool bounds_scores);
  Scorer(const Scorer&) = delete;

  const Task& task() const { return task_; }
  const Slots& slots() const { return slots_; }
  Path path() const { return path_; }
  Path positions() const { return constraints_.placed(); }
  const Estimate& estimate(size_t score) const { return plan_.outputs[score].estimate; }

  void Place(uint32_t position);
  void KeepPlaced(size_t count);

  // Of the subtree of the rows that go on with `next` or a later position. Judge asks the rules,
  // and must come before Load. Bound returns false if the condition holds nowhere.
  Verdict Judge(uint32_t next);
  bool Bound(uint32_t next);
  double Highest(size_t score) const { return IntervalOf(score).high; }  // after Bound

  // No row of that subtree comes before this in lexicographic order.
  const std::vector<uint32_t>& LeastRow();

  // Makes some rows of a table the batch, and works out their lanes.
  void Load(Suffixes& table, uint32_t first, uint32_t rows);
  Mask mask() { return {mask_.data(), (batch_.rows + 63) / 64}; }  // at first, of all the rows
  Operand Lanes(size_t score) const { return Read(plan_.outputs[score].use); }

  // Clears the bits of the rows that do not qualify. That is exact.
  void Qualify();

  const Batch& batch() const { return batch_; }
  Path Row(size_t lane);  // valid until the next call

  // None if a score has no value. The rank is left to SetRank, which may be slow.
  std::optional<Leader> Exact(size_t lane);
  void SetRank(Leader& leader);

  bool in_rank_order = false;  // whether the walk meets the rows so
  double work = 0;             // so far, in nanoseconds, roughly; it never depends on timing
  double lane_work = 0.1;
  double bound_work = 20;

 private:
  Operand Read(Plan::Use use) const {
    return {lanes_[use.slot].lanes, lanes_[use.slot].offset, use.scale};
  }
  Interval IntervalOf(size_t root) const {
    return intervals_[plan_.outputs[root].use.slot].Scaled(plan_.outputs[root].use.scale);
  }
  Plan::Input Track(uint32_t input);
  std::vector<Number> Evaluate(absl::Span<const Ref> roots, size_t lane);

  const Task& task_;
  const Slots slots_;
  const bool reordered_;
  Conjunction constraints_;
  std::vector<std::unique_ptr<Tracker>> trackers_;  // for each input; null if it is not used
  std::vector<Tracker*> used_;
  Plan plan_;

  std::vector<uint32_t> path_;
  std::vector<uint32_t> row_;
  std::vector<OpenDraw> open_;
  Verdict verdict_ = Verdict::kSome;
  uint32_t next_ = 0;
  Batch batch_;
  std::array<uint64_t, kMostLanes / 64> mask_;

  // For each slot of the plan.
  std::vector<Interval> intervals_;
  std::vector<Operand> lanes_;
  AlignedVector<double> registers_;  // [slots][kMostLanes]
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_WALK_SCORER_H_
