#include "server/detached/detached_jobs.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "kernels/status_macros.h"
#include "server/solves/operation.h"
#include "server/telemetry/log.h"
#include "wire/digest.h"

namespace crossjoin {

DetachedJobs::DetachedJobs(Runtime& runtime, DetachedOptions options,
                           std::unique_ptr<JobStore> store)
    : runtime_(runtime), options_(std::move(options)), store_(std::move(store)) {}

absl::StatusOr<std::unique_ptr<DetachedJobs>> DetachedJobs::Open(Runtime& runtime,
                                                                 const DetachedOptions& options) {
  CJ_ASSIGN_OR_RETURN(std::unique_ptr<JobStore> store,
                      JobStore::Open(options.state_dir, runtime.memory.total() / 4));
  std::unique_ptr<DetachedJobs> jobs(new DetachedJobs(runtime, options, std::move(store)));
  CJ_ASSIGN_OR_RETURN(const std::vector<std::string> unfinished, jobs->store_->Unfinished());
  for (const std::string& id : unfinished) {
    absl::StatusOr<v1::Operation> job = jobs->store_->Get(id);
    if (job.ok() && !job->done()) {
      jobs->Enqueue(*std::move(job));
    } else {
      Log(Severity::kError, "job",
          {{"id", id}, {"error", job.ok() ? job->error() : std::string(job.status().message())}});
    }
  }
  jobs->scheduler_ = std::thread(&DetachedJobs::Schedule, jobs.get());
  return jobs;
}

void DetachedJobs::Enqueue(v1::Operation operation) {
  Entry entry{.id = operation.id(), .runner = nullptr};
  entry.runner =
      std::make_shared<JobRunner>(runtime_, *store_, options_.keep, std::move(operation));
  const absl::MutexLock lock(&mutex_);
  entries_.push_back(std::move(entry));
  changed_ = true;
}

std::list<DetachedJobs::Entry>::iterator DetachedJobs::Find(const std::string& id) {
  return std::ranges::find_if(entries_,
                              [&](const Entry& entry) { return entry.id == id && !entry.deleted; });
}

std::shared_ptr<JobRunner> DetachedJobs::RunnerOf(const std::string& id) {
  const absl::MutexLock lock(&mutex_);
  const auto entry = Find(id);
  return entry == entries_.end() ? nullptr : entry->runner;
}

size_t DetachedJobs::queued() const {
  const absl::MutexLock lock(&mutex_);
  return std::ranges::count_if(entries_, &Entry::waiting);
}

std::vector<v1::Operation> DetachedJobs::Running() const {
  const absl::MutexLock lock(&mutex_);
  std::vector<v1::Operation> running;
  for (const Entry& entry : entries_) {
    if (entry.phase == Phase::kRunning && !entry.deleted) {
      running.push_back(entry.runner->operation());
    }
  }
  return running;
}

absl::StatusOr<v1::Operation> DetachedJobs::Submit(v1::SubmitJobRequest request,
                                                   const StopCheck& cancelled) {
  constexpr size_t kMostText = 200;
  if (request.name().size() > kMostText || request.request_id().size() > kMostText) {
    return Invalid("a job's name and request id may each have up to ", kMostText, " bytes");
  }
  if (request.ByteSizeLong() > std::numeric_limits<int>::max()) {
    return absl::OutOfRangeError("a detached job may have up to 2 GiB; run this one attached");
  }
  if (runtime_.draining) return absl::UnavailableError("the server is shutting down");
  const std::string solve = request.solve().SerializeAsString();
  const JobStore::Submission submission{request.request_id(), Sha256(solve)};
  CJ_ASSIGN_OR_RETURN(std::optional<std::string> made, store_->Find(submission));
  if (made.has_value()) return Get(*made);

  v1::Operation job = NewOperation(request.solve().problem());
  job.set_name(request.name());
  job.set_durable(!options_.state_dir.empty());
  job.set_problem_digest(Sha256(request.solve().problem().SerializeAsString()));
  CJ_ASSIGN_OR_RETURN(const uint64_t bytes,
                      MemoryToSolve(runtime_, std::move(*request.mutable_solve()), cancelled));
  job.set_memory_bytes(bytes);

  const absl::MutexLock lock(&submitting_);
  CJ_ASSIGN_OR_RETURN(made, store_->Find(submission));
  if (made.has_value()) return Get(*made);
  if (std::cmp_greater_equal(queued(), options_.max_queued)) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "the queue is at its limit of ", options_.max_queued, " jobs; try again later"));
  }
  CJ_RETURN_IF_ERROR(store_->Insert(
      job, submission,
      {{JobPart::kRequest, solve}, {JobPart::kLegend, request.legend().SerializeAsString()}}));
  Enqueue(job);
  return job;
}

absl::StatusOr<v1::Operation> DetachedJobs::Get(const std::string& id, absl::Duration patience) {
  if (const std::shared_ptr<JobRunner> runner = RunnerOf(id)) {
    const auto done = [&] { return runner->done(); };
    mutex_.LockWhenWithTimeout(absl::Condition(&done), patience);
    mutex_.Unlock();
    return runner->operation();
  }
  return store_->Get(id);
}

absl::StatusOr<v1::ListJobsResponse> DetachedJobs::List(const v1::ListJobsRequest& request) {
  CJ_ASSIGN_OR_RETURN(v1::ListJobsResponse page, store_->List(request));
  for (v1::Operation& job : *page.mutable_jobs()) {
    if (job.done()) continue;
    if (absl::StatusOr<v1::Operation> latest = Get(job.id()); latest.ok()) job = *std::move(latest);
    job.clear_history();
  }
  return page;
}

absl::StatusOr<v1::FetchJobResponse> DetachedJobs::Fetch(const std::string& id) {
  v1::FetchJobResponse whole;
  CJ_ASSIGN_OR_RETURN(*whole.mutable_job(), Get(id));
  const v1::Operation& job = whole.job();
  if (!job.done()) {
    return absl::FailedPreconditionError("the job is not done: wait for it, or cancel it");
  }
  if (job.error_code() != 0) {
    return absl::Status(static_cast<absl::StatusCode>(job.error_code()), job.error());
  }
  const std::shared_ptr<JobRunner> runner = RunnerOf(id);
  std::optional<std::string> result = runner != nullptr ? runner->held_result() : std::nullopt;
  if (!result.has_value()) {
    CJ_ASSIGN_OR_RETURN(result, store_->Read(id, JobPart::kResult));
  }
  CJ_ASSIGN_OR_RETURN(const std::string legend, store_->Read(id, JobPart::kLegend));
  if (result->empty() || !whole.mutable_result()->ParseFromString(*result) ||
      !whole.mutable_legend()->ParseFromString(legend)) {
    return absl::DataLossError("the store has lost the result of the job " + id);
  }
  return whole;
}

absl::StatusOr<v1::Operation> DetachedJobs::Cancel(const std::string& id) {
  {
    const absl::MutexLock lock(&mutex_);
    if (const auto entry = Find(id); entry != entries_.end()) {
      entry->runner->Cancel(/*started=*/entry->phase != Phase::kIdle);
      // Its best is in its checkpoint, and it must start to read that.
      if (entry->waiting()) entries_.splice(entries_.begin(), entries_, entry);
      changed_ = true;
    }
  }
  return Get(id, absl::Seconds(5));
}

absl::Status DetachedJobs::Delete(const std::string& id) {
  CJ_RETURN_IF_ERROR(store_->Delete(id));
  const absl::MutexLock lock(&mutex_);
  if (const auto entry = Find(id); entry != entries_.end()) {
    entry->deleted = true;
    entry->runner->Suspend();
    changed_ = true;
  }
  return absl::OkStatus();
}

void DetachedJobs::Suspend() {
  {
    const absl::MutexLock lock(&mutex_);
    suspended_ = changed_ = true;
    for (const Entry& entry : entries_) entry.runner->Suspend();
  }
  if (scheduler_.joinable()) scheduler_.join();
}

void DetachedJobs::SetPhase(Entry& entry, Phase phase) {
  const absl::MutexLock lock(&mutex_);
  entry.phase = phase;
  changed_ = true;
}

void DetachedJobs::Schedule() {
  absl::Time next_expiry = absl::InfinitePast();
  while (true) {
    if (absl::Now() >= next_expiry) {
      store_->DeleteExpired().IgnoreError();  // the calls that need the store report its faults
      next_expiry = absl::Now() + absl::Seconds(1);
    }
    const absl::MutexLock lock(&mutex_);
    mutex_.AwaitWithTimeout(absl::Condition(&changed_), absl::Milliseconds(100));
    changed_ = false;
    Reap();
    if (!suspended_) {
      StartNext();
    } else if (std::ranges::none_of(entries_,
                                    [](const Entry& entry) { return entry.thread.joinable(); })) {
      return;
    }
  }
}

void DetachedJobs::Reap() {
  constexpr absl::Duration kRetry = absl::Seconds(1);
  entries_.remove_if([&](Entry& entry) {
    if (entry.phase == Phase::kReturned) {
      entry.thread.join();
      entry.phase = Phase::kIdle;
      if (!entry.runner->done()) entry.not_before = absl::Now() + kRetry;
    }
    if (entry.phase != Phase::kIdle) return false;
    if (entry.deleted) return true;
    if (!entry.runner->done() || absl::Now() < entry.not_before) return false;
    entry.not_before = absl::Now() + kRetry;
    return entry.runner->Settle();
  });
}

// One at a time, so that each sees the memory that the one before has taken.
void DetachedJobs::StartNext() {
  const auto next = std::ranges::find_if(entries_, &Entry::waiting);
  if (next == entries_.end() || absl::Now() < next->not_before) return;
  const auto in = [](Phase phase) {
    return [phase](const Entry& entry) { return entry.phase == phase; };
  };
  const int most_running =
      runtime_.max_jobs - runtime_.max_jobs / 4;  // the rest are for attached calls
  if (std::ranges::any_of(entries_, in(Phase::kStarting)) || runtime_.jobs >= runtime_.max_jobs ||
      std::ranges::count_if(entries_, in(Phase::kRunning)) >= most_running) {
    return;
  }
  // One that could never fit starts at once, to fail.
  const uint64_t bytes = next->runner->operation().memory_bytes();
  if (bytes <= runtime_.memory.total() &&
      !MemoryLease(runtime_.memory).Require("a job", bytes).ok()) {
    return;
  }
  absl::StatusOr<std::unique_ptr<Ticket>> ticket = runtime_.Admit();
  if (!ticket.ok()) return;
  next->phase = Phase::kStarting;
  next->thread = std::thread([this, &entry = *next, ticket = *std::move(ticket)]() mutable {
    entry.runner->Run([&] { SetPhase(entry, Phase::kRunning); });
    ticket.reset();
    SetPhase(entry, Phase::kReturned);
  });
}

}  // namespace crossjoin
