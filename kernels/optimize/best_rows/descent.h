// The depth-first branch and bound of one shard. Not thread-safe.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "kernels/generate/constraints/constraint.h"
#include "kernels/optimize/best_rows/knapsack_bound.h"
#include "kernels/optimize/best_rows/leaders.h"
#include "kernels/optimize/best_rows/sorted_items.h"

namespace crossjoin::best_rows {

// The rows of size k that start with these positions, and go on with one from `next` on.
struct Branch {
  uint32_t k = 0;
  std::vector<uint32_t> positions{};
  uint32_t next = 0;
  Wide bound = 0;        // on their scores
  uint32_t variant = 0;  // whose order its positions are in; see variants.h
};

// What all the shards of a search share.
struct SearchSpace {
  Drawing drawing;  // by position, like the constraints
  Conjunction constraints;
  SortedItems items;
  std::vector<Wide> scores;  // of each item; greater is better
  Wide worst;                // no row scores less
  bool repeats;              // whether a row may have an item twice
  std::function<bool(absl::Span<const uint32_t>)> accepts{};  // see SetProblem

  // If there is one, it takes the place of the sorted items' bound, and they keep their own order.
  std::optional<KnapsackBound> table{};
  Wide most = kBeyondSums;  // no row scores more
};

// For branches that come from outside. A row is a branch with all its positions.
bool IsOpenBranch(const SearchSpace& space, const Branch& branch);
bool IsRow(const SearchSpace& space, const Branch& branch);

class Descent {
 public:
  Descent(const SearchSpace& space, Leaders& leaders)
      : space_(space), leaders_(leaders), constraints_(space.constraints) {}

  // Searches until it is done, has made so many steps, or is stopped. Returns what remains.
  // Requires IsOpenBranch.
  std::vector<Branch> Search(const Branch& branch, uint64_t steps, const StopCheck& stop);

 private:
  uint32_t depth() const { return constraints_.placed().size(); }
  uint32_t Used(uint32_t position) const;
  uint32_t FirstNext() const;
  std::optional<Wide> Bound(uint32_t next);
  bool MayRankEarlier(uint32_t next, const Leader& last);
  void AddLeastThatMayTie(uint32_t next, Wide score);
  bool Possible(uint32_t next);
  void Push(uint32_t position);
  uint32_t Pop();
  void Offer();

  const SearchSpace& space_;
  Leaders& leaders_;
  Conjunction constraints_;
  uint32_t k_ = 0;
  uint64_t extra_steps_ = 0;  // for work on ties
  Wide reduced_ = 0;          // of the placed items, like the score
  Wide score_ = 0;
  std::vector<OpenDraw> open_;
  std::vector<uint32_t> items_;
};

}  // namespace crossjoin::best_rows
