// Depth-first branch and bound over the rows of one size. Near the leaves, a subtree is the
// cross-join of the path with a small table of suffixes, and is scored as one batch. Not
// thread-safe.
#ifndef CROSSJOIN_KERNELS_SCORE_WALK_TREE_WALK_H_
#define CROSSJOIN_KERNELS_SCORE_WALK_TREE_WALK_H_

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "kernels/score/reductions/reduction.h"
#include "kernels/score/walk/symmetry.h"

namespace crossjoin::score {

// The rows of size k that start with these positions, and go on with one in [next, end).
struct Branch {
  uint32_t k = 0;
  std::vector<uint32_t> positions{};
  uint32_t next = 0;
  uint32_t end = 0;
  double highest = kEndless;  // of their scores; it is not stored
};

class TreeWalk {
 public:
  static constexpr size_t kTableBytes = 16 << 20;

  // `order` is that of the constraints. `reduction` is of the kind that it will serve.
  TreeWalk(const Task& task, uint32_t k, const std::vector<uint32_t>& order,
           const Conjunction& constraints, const Reduction& reduction);

  Scorer& scorer() { return scorer_; }
  Branch Whole() const { return {slots_.size(), {}, slots_[0].first, slots_[0].end}; }
  double rows() const { return from_[0][0]; }
  bool Has(const Branch& branch) const;

  // Searches until it is done, has spent the budget, or is stopped; and then returns what remains.
  // Adds the rows that it has passed to `passed`.
  std::vector<Branch> Search(const Branch& branch, Reduction& reduction, double budget,
                             const StopCheck& stop, double& passed);

 private:
  uint32_t depth() const { return scorer_.path().size(); }
  double Below(uint32_t slot, uint32_t position) const;
  double RowsIn(uint32_t next, uint32_t end) const;
  uint32_t FirstAfter(Path positions) const;

  bool Settles(uint32_t next, uint32_t end, bool entering, Reduction& reduction);
  uint32_t ScoreChunk(uint32_t next, uint32_t end, Reduction& reduction);
  Suffixes& TableOf(size_t chunk);
  void Fill(std::vector<uint32_t>& row, Suffixes& table) const;
  void Leave(uint32_t next, uint32_t end, double rows_each, std::vector<Branch>& rest);

  Scorer scorer_;
  const Slots& slots_;
  const bool bounds_;
  bool counts_exactly_;  // whether `from_` is of the rows that qualify, where the rules are certain
  bool takes_unseen_ = false;
  Renamings renamings_;

  // For each slot.
  std::vector<std::vector<double>> from_;  // the rows' ends with it at each position or later
  std::vector<std::vector<uint32_t>>
      chunks_;                  // the edges between its tables; before them, it descends
  std::vector<double> credit_;  // what bounds have saved there, less what they cost
  std::vector<uint32_t> skipped_;

  absl::flat_hash_map<std::vector<uint32_t>, std::unique_ptr<Suffixes>> tables_;
  std::vector<uint32_t> key_;
  size_t table_bytes_ = 0;
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_WALK_TREE_WALK_H_
