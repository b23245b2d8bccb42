// Runs one solve on the server's executor, whether or not a client waits for it. Not thread-safe.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "crossjoin/v1/crossjoin.pb.h"
#include "server/scheduling/runtime.h"
#include "server/solves/solve_run.h"

namespace crossjoin {

struct SolveControl {
  StopCheck abandoned = NeverStop;  // no result is wanted now
  StopCheck stopped = NeverStop;    // the best so far is
  std::function<void(v1::Progress)> progress{};
  std::function<void(const std::string&)> checkpoint{};

  // It then waits for workers without end, and leaves a checkpoint when it is abandoned.
  bool detached = false;
  double spent_seconds = 0;  // before this run
};

class Solve {
 public:
  // Its time counts from now.
  Solve(Runtime& runtime, SolveControl control);

  // Checks the request, and reserves all that the solve needs from `budget`, which outlives this.
  absl::Status Prepare(v1::SolveRequest request, MemoryBudget& budget);

  // Fails with kCancelled if it is abandoned.
  absl::StatusOr<v1::Result> Run();

 private:
  double seconds() const { return absl::ToDoubleSeconds(absl::Now() - start_); }
  bool Interrupted() const { return control_.stopped() || control_.abandoned(); }
  bool Stopped() const { return absl::Now() >= deadline_ || Interrupted(); }

  absl::Status Drive(const StopCheck& stop);
  absl::Status ReserveSubtrees(uint64_t bytes);
  void SendProgress();
  void SendCheckpoint();

  Runtime& runtime_;
  const SolveControl control_;
  const absl::Time start_;
  absl::Time deadline_ = absl::InfiniteFuture();
  absl::Duration checkpoint_interval_ = absl::InfiniteDuration();
  absl::Time next_progress_;
  absl::Time next_checkpoint_;

  std::unique_ptr<Job> job_;
  std::optional<SolveRun> run_;
  std::optional<MemoryLease> subtrees_;  // which tasks and checkpoints copy
  uint64_t subtree_bytes_ = 0;
};

}  // namespace crossjoin
