// One solve, from its request to its result, as tasks that someone else runs. The server and Ray
// both drive this. Not thread-safe.
#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "crossjoin/v1/crossjoin.pb.h"
#include "kernels/optimize/search.h"
#include "server/tasks/job.h"
#include "server/tasks/queued_task.h"

namespace crossjoin {

class SolveRun {
 public:
  // Fails unless the request's own fields are in range.
  static absl::Status Check(const v1::SolveRequest& request);

  // `job` is the request's problem, and outlives this.
  static absl::StatusOr<SolveRun> Start(const Job& job, const v1::SolveRequest& request);

  // The next task to run; or none until the next Merge.
  std::optional<QueuedTask> Next();

  // Takes the outcome of the oldest task. An empty one leaves its subtree open.
  absl::Status Merge(const v1::Outcome& outcome);

  // Whether the optimum is proved, or the gap is small enough; or then, whether the postprocess is
  // done.
  bool finished() const {
    return postprocess_.has_value() ? postprocess_->done() : search_.done() || WithinGap();
  }

  // Ends the search, finished or not. Returns whether a postprocess follows, with tasks of its own.
  absl::StatusOr<bool> EndSearch();

  void Narrow() { search_.Narrow(); }

  size_t bytes() const { return search_.bytes(); }
  void Report(v1::Progress& progress) const;
  std::string Save() const;

  // Call this after EndSearch. `interruption` is the verdict if the search was not finished.
  v1::Result Conclude(v1::Verdict interruption) const;

 private:
  SolveRun(const Job& job, Search search, double gap)
      : job_(job), search_(std::move(search)), gap_(gap) {
    search_.TolerateInRounds(gap);
  }

  const Problem& problem() const { return *job_.solver().problem; }
  bool WithinGap() const;

  const Job& job_;
  Search search_;
  std::optional<Search> postprocess_;
  double gap_;
};

}  // namespace crossjoin
