// Splits a problem into shards and merges their results, wherever they run. Not thread-safe.
//
//   for (Search search(problem); !search.done();) {
//     while (const Shard* shard = search.Next()) start running *shard;
//     search.Merge(the result of the oldest shard that is not yet merged);
//   }
//
// Results merge in the order of issue, and only so many shards are out at once. So each shard
// depends on the problem alone, never on timing or on the number of threads and workers.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <vector>

#include "kernels/optimize/problem.h"

namespace crossjoin {

// Everything that a search knows. One resumed from this goes on exactly as the original would.
struct Checkpoint {
  Incumbent best;
  std::vector<Shard> running;  // oldest first
  std::vector<Subtree> open;   // next first
  double closed_bound = kInfinity;
  double work = 0;
  uint64_t merged = 0;
};

class Search {
 public:
  // The subtrees stay near this size: past it, the search finishes small ones first.
  static constexpr size_t kOpenBytes = size_t{128} << 20;
  static constexpr uint64_t kMaxBudget = 3'200'000'000;

  explicit Search(const Problem& problem) : Search(problem, {.open = {{}}}) {}
  Search(const Problem& problem, Checkpoint checkpoint);

  // The next shard to run, valid until it is merged; or null until the next merge.
  const Shard* Next();
  void Merge(ShardResult result);

  bool done() const { return open_.empty() && running_.empty(); }
  size_t running() const { return issued_; }
  const Shard& oldest() const { return running_.front(); }
  const Incumbent& best() const { return best_; }
  size_t bytes() const { return bytes_; }
  double work() const { return work_; }

  // No solution costs less.
  double LowerBound() const;

  Checkpoint Save() const;

 private:
  void Open(Subtree subtree);
  Subtree Take(std::multimap<double, Subtree>::iterator entry);

  const Problem& problem_;
  Incumbent best_;
  std::deque<Shard> running_;
  size_t issued_ = 0;                    // of `running_`; fewer only after a resume
  std::multimap<double, Subtree> open_;  // by bound, and newest first among equals
  size_t bytes_ = 0;                     // of the open and running subtrees
  double closed_bound_;
  double work_;
  uint64_t merged_;
};

// Runs a whole search on the calling thread, and returns it finished unless stopped.
absl::StatusOr<Search> SolveHere(const Problem& problem, const RunContext& context = {});

}  // namespace crossjoin
