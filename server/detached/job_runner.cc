#include "server/detached/job_runner.h"

#include <new>
#include <utility>

#include "kernels/status_macros.h"
#include "server/solves/operation.h"
#include "server/solves/solve.h"
#include "server/telemetry/log.h"

namespace crossjoin {

absl::StatusOr<uint64_t> MemoryToSolve(Runtime& runtime, v1::SolveRequest request,
                                       const StopCheck& cancelled) {
  CJ_RETURN_IF_ERROR(SolveRun::Check(request));
  request.clear_time_limit_seconds();
  MemoryBudget whole(runtime.memory.total(), MemoryBudget::WithoutCaches());
  Solve solve(runtime, {.abandoned = cancelled});
  CJ_RETURN_IF_ERROR(solve.Prepare(std::move(request), whole));
  if (cancelled()) return absl::CancelledError("the job was cancelled before it was ready");
  return whole.reserved();
}

JobRunner::JobRunner(Runtime& runtime, JobStore& store, absl::Duration keep,
                     v1::Operation operation)
    : runtime_(runtime),
      store_(store),
      keep_(keep),
      id_(operation.id()),
      stopped_(operation.cancel_requested()),
      operation_(std::move(operation)) {
  operation_.set_state(v1::JOB_STATE_QUEUED);
}

v1::Operation JobRunner::operation() const {
  const absl::MutexLock lock(&mutex_);
  return operation_;
}

std::optional<std::string> JobRunner::held_result() const {
  const absl::MutexLock lock(&mutex_);
  return result_;
}

void JobRunner::Warn(const std::string& warning) {
  const absl::MutexLock lock(&mutex_);
  if (warning != operation_.warning() && !warning.empty()) {
    Log(Severity::kWarning, "job", {{"id", id_}, {"warning", warning}});
  }
  operation_.set_warning(warning);
}

bool JobRunner::Save(const JobStore::Parts& parts) {
  const absl::MutexLock lock(&saving_);
  v1::Operation record = operation();
  if (record.done() && parts.empty()) return true;  // only Settle may mark it done
  record.clear_warning();
  const absl::Status status = store_.Update(record, parts);
  Warn(status.ok() ? "" : absl::StrCat("its latest work is only in memory: ", status.message()));
  return status.ok();
}

absl::StatusOr<v1::SolveRequest> JobRunner::LoadRequest() {
  constexpr double kCheckpointSeconds = 1;
  v1::SolveRequest request;
  CJ_ASSIGN_OR_RETURN(const std::string bytes, store_.Read(id_, JobPart::kRequest));
  if (bytes.empty() || !request.ParseFromString(bytes)) {
    return absl::DataLossError("the store has lost this job's problem");
  }
  if (request.checkpoint_seconds() == 0) request.set_checkpoint_seconds(kCheckpointSeconds);
  if (!operation().durable()) request.clear_checkpoint_seconds();
  absl::StatusOr<std::string> checkpoint = store_.Read(id_, JobPart::kCheckpoint);
  if (!checkpoint.ok()) {
    Warn("its checkpoint is damaged, so it starts again");
  } else if (!checkpoint->empty()) {
    request.clear_checkpoint();
    request.add_checkpoint(*std::move(checkpoint));
  }
  return request;
}

// Returns nothing if the job is to wait.
absl::StatusOr<std::optional<v1::Result>> JobRunner::Attempt(const std::function<void()>& started) {
  const StopCheck suspended = [this] { return suspended_.load(); };
  Solve solve(
      runtime_,
      {.abandoned = suspended,
       .stopped = [this] { return stopped_.load(); },
       .progress =
           [this](const v1::Progress& progress) {
             const absl::MutexLock lock(&mutex_);
             RecordProgress(progress, operation_);
           },
       .checkpoint = [this](const std::string& bytes) { Save({{JobPart::kCheckpoint, bytes}}); },
       .detached = true,
       .spent_seconds = operation().progress().seconds()});
  CJ_ASSIGN_OR_RETURN(v1::SolveRequest request, LoadRequest());
  const absl::Status prepared = solve.Prepare(std::move(request), runtime_.memory);
  if (absl::IsResourceExhausted(prepared)) {
    // Its checkpoint has grown, or the server's settings have changed, or another job came first.
    CJ_ASSIGN_OR_RETURN(v1::SolveRequest again, LoadRequest());
    CJ_ASSIGN_OR_RETURN(const uint64_t bytes, MemoryToSolve(runtime_, std::move(again), suspended));
    const absl::MutexLock lock(&mutex_);
    operation_.set_memory_bytes(bytes);
    return std::nullopt;
  }
  CJ_RETURN_IF_ERROR(prepared);
  if (suspended_) return std::nullopt;
  started();
  return solve.Run();
}

void JobRunner::Run(const std::function<void()>& started) {
  absl::StatusOr<std::optional<v1::Result>> result;
  try {
    result = Attempt(started);
  } catch (const std::bad_alloc&) {
    result = OutOfMemory();
  }
  if (suspended_ || (result.ok() && !result->has_value())) return;
  End(result.ok() ? absl::StatusOr<v1::Result>(**std::move(result)) : result.status());
}

void JobRunner::End(const absl::StatusOr<v1::Result>& result) {
  {
    const absl::MutexLock lock(&mutex_);
    RecordEnd(result, operation_);
    operation_.set_expiry_time(operation_.end_time() + absl::ToDoubleSeconds(keep_));
    result_ = result.ok() ? result->SerializeAsString() : "";
    Log(result.ok() ? Severity::kInfo : Severity::kWarning, "job",
        {{"id", id_},
         {"state", v1::JobState_Name(operation_.state())},
         {"error", operation_.error()}});
  }
  Settle();
  done_ = true;
}

bool JobRunner::Settle() {
  if (settled_) return true;
  const std::optional<std::string> result = held_result();
  settled_ =
      result.has_value() &&
      Save({{JobPart::kRequest, ""}, {JobPart::kCheckpoint, ""}, {JobPart::kResult, *result}});
  return settled_;
}

void JobRunner::Cancel(bool started) {
  if (done_ || stopped_.exchange(true)) return;
  mutex_.Lock();
  operation_.set_cancel_requested(true);
  const bool fresh = !started && !operation_.has_progress();
  mutex_.Unlock();
  if (!fresh) {
    Save({});
    return;
  }
  v1::Result nothing;
  nothing.set_verdict(v1::VERDICT_CANCELLED);
  End(nothing);
}

}  // namespace crossjoin
