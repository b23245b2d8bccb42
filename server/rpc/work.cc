#include "server/rpc/work.h"

#include <deque>
#include <thread>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "kernels/status_macros.h"
#include "server/scheduling/local_executor.h"
#include "server/tasks/job.h"
#include "wire/digest.h"
#include "wire/process.h"

namespace crossjoin {
namespace {

// The next whole request; an empty one at the end of the call.
absl::StatusOr<v1::WorkRequest> ReadWhole(const WorkCall::Read& read, MemoryBudget& budget) {
  MemoryLease memory(budget);
  v1::WorkRequest whole;
  for (v1::WorkRequest piece; read(piece);) {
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
  CJ_ASSIGN_OR_RETURN(v1::WorkRequest request, ReadWhole(call.receive, runtime.memory));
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

// Runs the tasks of one link. Outcomes wait for a thread of the link's own to send them, so a
// coordinator that does not read holds up no compute thread.
class Link {
 public:
  Link(Runtime& runtime, const Job& job, const WorkCall& call)
      : call_(call),
        tasks_(runtime.metrics),
        executor_(
            runtime, job, tasks_, [this] { return halted_ || Unwanted(); },
            [this](uint64_t id, v1::Outcome outcome) { Finish(id, std::move(outcome)); }),
        sender_(&Link::Send, this) {}

  ~Link() {
    mutex_.Lock();
    over_ = woken_ = true;
    mutex_.Unlock();
    sender_.join();
  }

  void Halt() { halted_ = true; }

  absl::Status Push(v1::Task task, int slots) {
    const absl::MutexLock lock(&mutex_);
    if (std::cmp_greater_equal(tasks_.unclaimed() + outbox_.size(), slots)) {
      return Invalid("more tasks than slots");
    }
    tasks_.Push({std::move(task)});
    executor_.Wake();
    return absl::OkStatus();
  }

 private:
  bool Unwanted() const { return over_ || call_.cancelled(); }

  void Finish(uint64_t id, v1::Outcome outcome) {
    const absl::MutexLock lock(&mutex_);
    tasks_.Finish(id, {});
    while (tasks_.Collect(absl::ZeroDuration()).has_value()) {
    }
    // A stopped task's outcome depends on timing, so it goes only to a coordinator that halted it.
    if (!Unwanted()) *outbox_.emplace_back().mutable_outcome() = std::move(outcome);
    woken_ = true;
  }

  void Send() {
    while (!over_) {
      const bool woken =
          mutex_.LockWhenWithTimeout(absl::Condition(&woken_), absl::Milliseconds(20));
      woken_ = false;
      const std::deque<v1::WorkResponse> responses = std::exchange(outbox_, {});
      mutex_.Unlock();
      for (const v1::WorkResponse& response : responses) call_.write(response);
      if (!woken) executor_.Tend().IgnoreError();
    }
  }

  const WorkCall& call_;
  TaskQueue tasks_;
  std::atomic<bool> over_ = false;
  std::atomic<bool> halted_ = false;
  absl::Mutex mutex_;
  std::deque<v1::WorkResponse> outbox_ ABSL_GUARDED_BY(mutex_);
  bool woken_ ABSL_GUARDED_BY(mutex_) = false;
  LocalExecutor executor_;
  std::thread sender_;
};

}  // namespace

absl::Status Work(Runtime& runtime, const WorkCall& call) {
  CJ_ASSIGN_OR_RETURN(const v1::WorkRequest first, ReadWhole(call.receive, runtime.memory));
  const v1::Offer& offer = first.offer();
  CJ_RETURN_IF_ERROR(CheckOffer(offer));
  if (!runtime.job_cache.Join(offer.run_id())) {
    return absl::AlreadyExistsError("this worker has that run already");
  }
  const absl::Cleanup leave = [&] { runtime.job_cache.Leave(offer.run_id()); };
  std::shared_ptr<const Job> job = runtime.job_cache.Find(offer.job_digest());
  CJ_ASSIGN_OR_RETURN(const std::unique_ptr<Ticket> ticket, runtime.Admit());

  // A task to spare, for the threads and for each GPU, hides the round trip.
  const int slots =
      runtime.pool.threads() + 1 + 2 * static_cast<int>(runtime.devices.Names().size());
  v1::WorkResponse acceptance;
  acceptance.mutable_acceptance()->set_has_job(job != nullptr);
  acceptance.mutable_acceptance()->set_slots(slots);
  call.write(acceptance);
  if (job == nullptr) {
    CJ_ASSIGN_OR_RETURN(job, ReceiveJob(runtime, call, offer.job_digest()));
  }

  Link link(runtime, *job, call);
  while (!runtime.draining) {
    CJ_ASSIGN_OR_RETURN(v1::WorkRequest request, ReadWhole(call.await, runtime.memory));
    if (request.step_case() == v1::WorkRequest::STEP_NOT_SET) return absl::OkStatus();
    if (request.has_halt()) {
      link.Halt();
      continue;
    }
    if (!request.has_task()) return Invalid("only tasks may follow the job");
    CJ_RETURN_IF_ERROR(link.Push(std::move(*request.mutable_task()), slots));
  }
  return absl::UnavailableError("the worker is shutting down");
}

}  // namespace crossjoin
