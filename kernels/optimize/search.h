// Splits a problem into shards and merges their results, wherever they run. Not thread-safe.
//
//   for (Search search(problem); !search.done();) {
//     while (const Shard* shard = search.Next()) start running *shard;
//     search.Merge(the result of the oldest shard that is not yet merged);
//   }
//
// Results merge in the order of issue, and only so many shards are out at once. So each shard
// depends on the problem alone, never on timing or on the number of threads and workers. The parts
// of a fork go out together, one fork at a time.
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
  std::vector<Shard> running;  // oldest first; the last may be a fork that awaits its parts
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

  // Keeps the subtrees near their present size, for want of memory. That changes the order of the
  // search, and so perhaps which of several optimal solutions it finds.
  void Narrow() { open_bytes_ = std::min(open_bytes_, bytes_); }

  // Ends each of several rounds once it is within this fraction of its bound.
  void TolerateInRounds(double gap) { round_gap_ = gap; }

  bool done() const { return open_.empty() && running_.empty(); }
  size_t running() const { return issued_ + parts_.size(); }
  const Shard& oldest() const {
    return issued_ > 0 || parts_.empty() ? running_.front() : parts_.front();
  }
  const Incumbent& best() const { return best_; }
  size_t bytes() const { return bytes_; }
  double work() const { return work_; }

  // The latest answer that a shard other than a part has given.
  const std::string& answer() const { return answer_; }

  // No solution costs less.
  double LowerBound() const;

  Checkpoint Save() const;

 private:
  void Open(Subtree subtree);
  Subtree Take(std::multimap<double, Subtree>::iterator entry);
  const Shard* NextPart();
  void MergePart(std::string answer);
  void DropWithinGap();

  const Problem& problem_;
  Incumbent best_;
  std::deque<Shard> running_;
  size_t issued_ = 0;                    // of `running_`; fewer after a resume, or in a fork
  std::multimap<double, Subtree> open_;  // by bound, and newest first among equals
  size_t bytes_ = 0;                     // of the open and running subtrees
  size_t open_bytes_ = kOpenBytes;
  std::deque<Shard> parts_;  // that are out, of the fork at the back of `running_`
  std::shared_ptr<const std::string> fork_state_;
  size_t next_part_ = 0;
  std::string answer_;
  double round_gap_ = 0;
  double closed_bound_;
  double work_;
  uint64_t merged_;
};

// Runs a whole search on the calling thread, and returns it finished unless stopped.
absl::StatusOr<Search> SolveHere(const Problem& problem, const RunContext& context = {});

}  // namespace crossjoin
