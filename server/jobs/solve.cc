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

// Runs the search until it is finished or stopped.
absl::Status Drive(Runtime& runtime, const Job& job, SolveRun& run, Reporter& reporter,
                   MemoryLease& memory, const StopCheck& stop) {
  Dispatcher dispatcher(runtime, job, stop);
  size_t reserved = 0;
  while (!run.finished() && !stop()) {
    while (std::optional<v1::Task> task = run.Next()) dispatcher.Push(*std::move(task));
    CJ_ASSIGN_OR_RETURN(const std::optional<v1::Outcome> outcome, dispatcher.Poll());
    if (outcome.has_value()) CJ_RETURN_IF_ERROR(run.Merge(*outcome));
    const size_t needed = 2 * run.bytes();  // tasks and checkpoints copy the subtrees
    if (needed > reserved) {
      CJ_RETURN_IF_ERROR(
          memory.Require("the open subtrees", needed - std::exchange(reserved, needed)));
    }
    reporter.SendWhatIsDue(run);
  }
  // What was under way improves a stopped search. A finished one ignores it, to be repeatable.
  const bool finished = run.finished();
  for (const v1::Outcome& outcome : std::move(dispatcher).Drain()) {
    if (!finished) CJ_RETURN_IF_ERROR(run.Merge(outcome));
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
  reporter.SendProgress(run);

  CJ_RETURN_IF_ERROR(Drive(runtime, **job, run, reporter, ticket->memory, stop));
  if (call.cancelled()) return absl::CancelledError("the solve was cancelled");
  absl::StatusOr<v1::Result> result;
  const v1::Verdict interruption = call.stopped() ? v1::VERDICT_CANCELLED : v1::VERDICT_TIME_LIMIT;
  runtime.pool.RunHere([&] { result = run.Conclude(interruption, interrupted); });
  CJ_RETURN_IF_ERROR(result.status());
  reporter.SendCheckpoint(run);
  result->set_seconds(reporter.seconds());
  v1::SolveResponse response;
  *response.mutable_result() = *std::move(result);
  SendInPieces(response, [&](google::protobuf::Message& piece, bool /*last*/) {
    return call.write(static_cast<v1::SolveResponse&>(piece));
  });
  return absl::OkStatus();
}

}  // namespace crossjoin
