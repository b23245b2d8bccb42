#include "server/jobs/work.h"

#include <utility>

#include "absl/cleanup/cleanup.h"
#include "kernels/status_macros.h"
#include "server/jobs/job.h"
#include "server/scheduling/local_crew.h"
#include "wire/digest.h"
#include "wire/process.h"

namespace crossjoin {
namespace {

// The next whole request; an empty one at the end of the call.
absl::StatusOr<v1::WorkRequest> ReadWhole(const WorkCall& call, MemoryBudget& budget) {
  MemoryLease memory(budget);
  v1::WorkRequest whole;
  for (v1::WorkRequest piece; call.read(piece);) {
    CJ_RETURN_IF_ERROR(MergePiece(piece, whole, memory));
    if (piece.more()) continue;
    if (whole.step_case() == v1::WorkRequest::STEP_NOT_SET) return Invalid("the request is empty");
    return whole;
  }
  return v1::WorkRequest();
}

absl::Status CheckOffer(const v1::Offer& offer) {
  if (offer.run_id().empty() || offer.run_id().size() > 64 ||
      offer.job_digest().size() != kDigestBytes) {
    return Invalid("a link starts with an offer that has a run id and a job digest");
  }
  if (offer.version() != Version()) {
    return absl::FailedPreconditionError(
        absl::StrCat("this worker runs version ", Version(), ", and its coordinator must too"));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<const Job>> ReceiveJob(Runtime& runtime, const WorkCall& call,
                                                      const std::string& digest) {
  CJ_ASSIGN_OR_RETURN(v1::WorkRequest request, ReadWhole(call, runtime.memory));
  if (!request.has_job()) return Invalid("the job must follow the offer");
  absl::StatusOr<std::unique_ptr<Job>> job;
  runtime.pool.RunHere([&] {
    job = Job::Create(std::move(*request.mutable_job()), runtime.memory, runtime.pool.threads(),
                      call.cancelled);
  });
  CJ_RETURN_IF_ERROR(job.status());
  if (call.cancelled()) return absl::CancelledError("the job was cancelled before it was ready");
  if ((*job)->digest() != digest) return Invalid("the job does not match its digest");
  std::shared_ptr<const Job> shared = *std::move(job);
  runtime.job_cache.Keep(shared);
  return shared;
}

}  // namespace

absl::Status Work(Runtime& runtime, const WorkCall& call) {
  CJ_ASSIGN_OR_RETURN(const v1::WorkRequest first, ReadWhole(call, runtime.memory));
  const v1::Offer& offer = first.offer();
  CJ_RETURN_IF_ERROR(CheckOffer(offer));
  if (!runtime.job_cache.Join(offer.run_id())) {
    return absl::AlreadyExistsError("this worker has that run already");
  }
  const absl::Cleanup leave = [&] { runtime.job_cache.Leave(offer.run_id()); };
  std::shared_ptr<const Job> job = runtime.job_cache.Find(offer.job_digest());
  CJ_ASSIGN_OR_RETURN(const std::unique_ptr<Ticket> ticket, runtime.Admit());

  // One task more than the threads hides the round trip.
  const int slots = runtime.pool.threads() + 1;
  v1::WorkResponse acceptance;
  acceptance.mutable_acceptance()->set_has_job(job != nullptr);
  acceptance.mutable_acceptance()->set_slots(slots);
  call.write(acceptance);
  if (job == nullptr) {
    CJ_ASSIGN_OR_RETURN(job, ReceiveJob(runtime, call, offer.job_digest()));
  }

  TaskConveyor tasks(runtime.metrics);
  std::atomic<bool> over = false;
  std::atomic<bool> halted = false;
  const StopCheck unwanted = [&] { return over || call.cancelled(); };
  const StopCheck stop = [&] { return halted || unwanted(); };
  absl::Mutex write_mutex;
  LocalCrew crew(runtime, *job, tasks, stop, [&](uint64_t id, v1::Outcome outcome) {
    v1::WorkResponse response;
    *response.mutable_outcome() = std::move(outcome);
    const absl::MutexLock lock(&write_mutex);
    tasks.Finish(id, {});
    while (tasks.Collect(absl::ZeroDuration()).has_value()) {
    }
    // A stopped task's outcome depends on timing, so it goes only to a coordinator that halted it.
    if (!unwanted()) call.write(response);
  });
  const absl::Cleanup end = [&] { over = true; };
  while (!runtime.draining) {
    CJ_ASSIGN_OR_RETURN(v1::WorkRequest request, ReadWhole(call, runtime.memory));
    if (request.step_case() == v1::WorkRequest::STEP_NOT_SET) return absl::OkStatus();
    if (request.has_halt()) {
      halted = true;
      continue;
    }
    if (!request.has_task()) return Invalid("only tasks may follow the job");
    if (std::cmp_greater_equal(tasks.unclaimed(), slots)) return Invalid("more tasks than slots");
    tasks.Push({std::move(*request.mutable_task())});
    crew.Wake();
  }
  return absl::UnavailableError("the worker is shutting down");
}

}  // namespace crossjoin
