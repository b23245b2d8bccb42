#include "server/jobs/solve.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_join.h"
#include "absl/time/clock.h"
#include "kernels/status_macros.h"
#include "server/jobs/solve_run.h"
#include "server/scheduling/dispatcher.h"
#include "wire/pieces.h"

namespace crossjoin {
namespace {

constexpr absl::Duration kProgressInterval = absl::Milliseconds(200);

absl::StatusOr<v1::SolveRequest> ReadRequest(const SolveCall& call, MemoryBudget& budget) {
  MemoryLease memory(budget);
  v1::SolveRequest request;
  for (v1::SolveRequest piece; call.read(piece);) {
    CJ_RETURN_IF_ERROR(MergePiece(piece, request, memory));
  }
  if (call.cancelled()) return absl::CancelledError("the request was cut short");
  CJ_RETURN_IF_ERROR(SolveRun::Check(request));
  return request;
}

// Tells the client how a solve is going.
class Reporter {
 public:
  Reporter(const SolveCall& call, double checkpoint_seconds)
      : call_(call),
        interval_(checkpoint_seconds > 0 ? absl::Seconds(checkpoint_seconds)
                                         : absl::InfiniteDuration()),
        next_checkpoint_(start_ + interval_) {}

  absl::Time start() const { return start_; }
  double seconds() const { return absl::ToDoubleSeconds(absl::Now() - start_); }

  void SendProgress(const SolveRun& run) {
    v1::SolveResponse response;
    v1::Progress& progress = *response.mutable_progress();
    progress.set_solve_id(call_.id);
    progress.set_seconds(seconds());
    run.Report(progress);
    call_.write(response);
    next_progress_ = absl::Now() + kProgressInterval;
  }

  // Checkpoints take at most a twentieth of the time, however large they are.
  void SendCheckpoint(const SolveRun& run) {
    if (interval_ == absl::InfiniteDuration()) return;
    const absl::Time began = absl::Now();
    const std::string bytes = run.Save();
    for (size_t at = 0; at < bytes.size(); at += kPieceBytes) {
      v1::SolveResponse response;
      response.mutable_checkpoint()->set_data(bytes.substr(at, kPieceBytes));
      response.mutable_checkpoint()->set_last(at + kPieceBytes >= bytes.size());
      call_.write(response);
    }
    next_checkpoint_ = absl::Now() + std::max(interval_, 20 * (absl::Now() - began));
  }

  void SendWhatIsDue(const SolveRun& run) {
    if (absl::Now() >= next_progress_) SendProgress(run);
    if (absl::Now() >= next_checkpoint_) SendCheckpoint(run);
  }

 private:
  const SolveCall& call_;
  const absl::Time start_ = absl::Now();
  const absl::Duration interval_;
  absl::Time next_progress_;
  absl::Time next_checkpoint_;
};

// Keeps a reservation for a search's subtrees, which tasks and checkpoints copy. Once a job is
// admitted, want of memory narrows its search instead of ending it.
class SubtreeMemory {
 public:
  explicit SubtreeMemory(MemoryLease& memory) : memory_(memory) {}

  absl::Status Admit(const Problem& problem) {
    constexpr uint64_t kFirstSubtrees = 4;
    return Reserve(2 * kFirstSubtrees * problem.SubtreeBytes());
  }

  void Follow(SolveRun& run) {
    if (!Reserve(2 * run.bytes()).ok()) run.Narrow();
  }

 private:
  absl::Status Reserve(uint64_t bytes) {
    if (bytes <= reserved_) return absl::OkStatus();
    CJ_RETURN_IF_ERROR(memory_.Require("the open subtrees", bytes - reserved_));
    reserved_ = bytes;
    return absl::OkStatus();
  }

  MemoryLease& memory_;
  uint64_t reserved_ = 0;
};

// Runs the search, or its sequel, until it is finished or stopped.
absl::Status Drive(Runtime& runtime, const Job& job, SolveRun& run, Reporter& reporter,
                   SubtreeMemory& memory, const StopCheck& stop) {
  Dispatcher dispatcher(runtime, job, stop);
  while (!run.finished() && !stop()) {
    while (std::optional<QueuedTask> task = run.Next()) dispatcher.Push(*std::move(task));
    CJ_ASSIGN_OR_RETURN(const std::optional<v1::Outcome> outcome, dispatcher.Poll());
    if (outcome.has_value()) CJ_RETURN_IF_ERROR(run.Merge(*outcome));
    memory.Follow(run);
    reporter.SendWhatIsDue(run);
  }
  // What was under way improves a stopped search. A finished one ignores it, to be repeatable.
  if (run.finished()) return absl::OkStatus();
  for (const v1::Outcome& outcome : std::move(dispatcher).Drain()) {
    CJ_RETURN_IF_ERROR(run.Merge(outcome));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status Solve(Runtime& runtime, const SolveCall& call) {
  CJ_ASSIGN_OR_RETURN(const std::unique_ptr<Ticket> ticket, runtime.Admit());
  CJ_ASSIGN_OR_RETURN(v1::SolveRequest request, ReadRequest(call, runtime.memory));
  Reporter reporter(call, request.checkpoint_seconds());
  const absl::Time deadline = request.has_time_limit_seconds()
                                  ? reporter.start() + absl::Seconds(request.time_limit_seconds())
                                  : absl::InfiniteFuture();
  const StopCheck interrupted = [&] { return call.stopped() || call.cancelled(); };
  const StopCheck stop = [&] { return absl::Now() >= deadline || interrupted(); };

  v1::Job message;
  message.mutable_problem()->Swap(request.mutable_problem());
  absl::StatusOr<std::unique_ptr<Job>> job;
  runtime.pool.RunHere(
      [&] { job = Job::Create(std::move(message), runtime.memory, runtime.pool.threads(), stop); });
  CJ_RETURN_IF_ERROR(job.status());
  CJ_ASSIGN_OR_RETURN(
      SolveRun run, SolveRun::Start(**job, absl::StrJoin(request.checkpoint(), ""), request.gap()));
  request.clear_checkpoint();
  SubtreeMemory memory(ticket->memory);
  CJ_RETURN_IF_ERROR(memory.Admit(*(*job)->solver().problem));
  reporter.SendProgress(run);

  CJ_RETURN_IF_ERROR(Drive(runtime, **job, run, reporter, memory, stop));
  if (call.cancelled()) return absl::CancelledError("the solve was cancelled");
  const v1::Verdict interruption = call.stopped() ? v1::VERDICT_CANCELLED : v1::VERDICT_TIME_LIMIT;
  absl::StatusOr<bool> has_sequel;
  runtime.pool.RunHere([&] { has_sequel = run.EndSearch(); });
  CJ_RETURN_IF_ERROR(has_sequel.status());
  reporter.SendCheckpoint(run);
  if (*has_sequel) CJ_RETURN_IF_ERROR(Drive(runtime, **job, run, reporter, memory, interrupted));
  v1::SolveResponse response;
  runtime.pool.RunHere([&] { *response.mutable_result() = run.Conclude(interruption); });
  response.mutable_result()->set_seconds(reporter.seconds());
  SendInPieces(response, [&](google::protobuf::Message& piece, bool /*last*/) {
    return call.write(static_cast<v1::SolveResponse&>(piece));
  });
  return absl::OkStatus();
}

}  // namespace crossjoin
