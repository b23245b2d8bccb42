#include "server/solves/solve.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_join.h"
#include "absl/time/clock.h"
#include "kernels/status_macros.h"
#include "server/scheduling/dispatcher.h"

namespace crossjoin {

Solve::Solve(Runtime& runtime, SolveControl control)
    : runtime_(runtime),
      control_(std::move(control)),
      start_(absl::Now() - absl::Seconds(control_.spent_seconds)) {}

absl::Status Solve::Prepare(v1::SolveRequest request, MemoryBudget& budget) {
  CJ_RETURN_IF_ERROR(SolveRun::Check(request));
  if (request.has_time_limit_seconds()) {
    deadline_ = start_ + absl::Seconds(request.time_limit_seconds());
  }
  if (request.checkpoint_seconds() > 0) {
    checkpoint_interval_ = absl::Seconds(request.checkpoint_seconds());
  }
  next_checkpoint_ = absl::Now() + checkpoint_interval_;

  v1::Job message;
  message.mutable_problem()->Swap(request.mutable_problem());
  absl::StatusOr<std::unique_ptr<Job>> job;
  runtime_.pool.RunHere([&] {
    job = Job::Create(std::move(message), budget, runtime_.pool.threads(),
                      [this] { return Stopped(); });
  });
  CJ_ASSIGN_OR_RETURN(job_, std::move(job));
  CJ_ASSIGN_OR_RETURN(SolveRun run, SolveRun::Start(*job_, request));
  run_.emplace(std::move(run));
  subtrees_.emplace(budget);
  constexpr uint64_t kFirstSubtrees = 4;
  return ReserveSubtrees(kFirstSubtrees * job_->solver().problem->SubtreeBytes());
}

absl::Status Solve::ReserveSubtrees(uint64_t bytes) {
  if (bytes <= subtree_bytes_) return absl::OkStatus();
  CJ_RETURN_IF_ERROR(subtrees_->Require("the open subtrees", 2 * (bytes - subtree_bytes_)));
  subtree_bytes_ = bytes;
  return absl::OkStatus();
}

void Solve::SendProgress() {
  constexpr absl::Duration kInterval = absl::Milliseconds(200);
  v1::Progress progress;
  progress.set_seconds(seconds());
  run_->Report(progress);
  control_.progress(std::move(progress));
  next_progress_ = absl::Now() + kInterval;
}

// Checkpoints take at most a twentieth of the time, however large they are.
void Solve::SendCheckpoint() {
  if (checkpoint_interval_ == absl::InfiniteDuration()) return;
  const absl::Time began = absl::Now();
  control_.checkpoint(run_->Save());
  next_checkpoint_ = absl::Now() + std::max(checkpoint_interval_, 20 * (absl::Now() - began));
}

// Runs the search, or its postprocess, until it is finished or stopped.
absl::Status Solve::Drive(const StopCheck& stop) {
  Dispatcher dispatcher(runtime_, *job_, stop, /*patient=*/control_.detached);
  while (!run_->finished() && !stop()) {
    while (std::optional<QueuedTask> task = run_->Next()) dispatcher.Push(*std::move(task));
    CJ_ASSIGN_OR_RETURN(const std::optional<v1::Outcome> outcome, dispatcher.Poll());
    if (control_.abandoned()) break;
    if (outcome.has_value()) CJ_RETURN_IF_ERROR(run_->Merge(*outcome));
    // Once a job is admitted, want of memory narrows its search instead of ending it.
    if (!ReserveSubtrees(run_->bytes()).ok()) run_->Narrow();
    if (absl::Now() >= next_progress_) SendProgress();
    if (absl::Now() >= next_checkpoint_) SendCheckpoint();
  }
  // What was under way improves a stopped search. One that is finished, or that will go on from its
  // checkpoint, ignores it, to be repeatable.
  if (run_->finished()) return absl::OkStatus();
  if (control_.abandoned()) {
    if (control_.detached) SendCheckpoint();
    return absl::CancelledError("the solve was cancelled");
  }
  for (const v1::Outcome& outcome : std::move(dispatcher).Drain()) {
    CJ_RETURN_IF_ERROR(run_->Merge(outcome));
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::Result> Solve::Run() {
  SendProgress();
  CJ_RETURN_IF_ERROR(Drive([this] { return Stopped(); }));
  const v1::Verdict interruption =
      control_.stopped() ? v1::VERDICT_CANCELLED : v1::VERDICT_TIME_LIMIT;
  absl::StatusOr<bool> has_postprocess;
  runtime_.pool.RunHere([&] { has_postprocess = run_->EndSearch(); });
  CJ_RETURN_IF_ERROR(has_postprocess.status());
  if (*has_postprocess || !control_.detached) SendCheckpoint();
  if (*has_postprocess) CJ_RETURN_IF_ERROR(Drive([this] { return Interrupted(); }));
  v1::Result result;
  runtime_.pool.RunHere([&] { result = run_->Conclude(interruption); });
  result.set_seconds(seconds());
  return result;
}

}  // namespace crossjoin
