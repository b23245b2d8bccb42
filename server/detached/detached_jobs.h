// Solves that outlive their clients. They start in the order of their submission, each when there
// is room for it. Thread-safe.
#pragma once

#include <list>
#include <memory>
#include <string>
#include <thread>

#include "absl/synchronization/mutex.h"
#include "server/detached/job_runner.h"
#include "server/detached/job_store.h"

namespace crossjoin {

class DetachedJobs {
 public:
  // Goes on with the jobs that the store has not seen end.
  static absl::StatusOr<std::unique_ptr<DetachedJobs>> Open(Runtime& runtime,
                                                            const DetachedOptions& options);
  ~DetachedJobs() { Suspend(); }

  absl::StatusOr<v1::Operation> Submit(v1::SubmitJobRequest request, const StopCheck& cancelled);

  // Waits up to `patience` for it to be done.
  absl::StatusOr<v1::Operation> Get(const std::string& id,
                                    absl::Duration patience = absl::ZeroDuration());

  absl::StatusOr<v1::ListJobsResponse> List(const v1::ListJobsRequest& request);
  absl::StatusOr<v1::FetchJobResponse> Fetch(const std::string& id);
  absl::StatusOr<v1::Operation> Cancel(const std::string& id);
  absl::Status Delete(const std::string& id);

  // The running jobs leave checkpoints and end, and no more start.
  void Suspend();

  size_t queued() const;

  // Those that are running, the oldest first.
  std::vector<v1::Operation> Running() const;

 private:
  enum class Phase : uint8_t { kIdle, kStarting, kRunning, kReturned };

  struct Entry {
    std::string id;
    std::shared_ptr<JobRunner> runner;
    Phase phase = Phase::kIdle;
    std::thread thread{};
    absl::Time not_before = absl::InfinitePast();
    bool deleted = false;

    bool waiting() const { return phase == Phase::kIdle && !deleted && !runner->done(); }
  };

  DetachedJobs(Runtime& runtime, DetachedOptions options, std::unique_ptr<JobStore> store);

  void Enqueue(v1::Operation operation);
  std::list<Entry>::iterator Find(const std::string& id) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  std::shared_ptr<JobRunner> RunnerOf(const std::string& id);

  void Schedule();
  void Reap() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void StartNext() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void SetPhase(Entry& entry, Phase phase);

  Runtime& runtime_;
  const DetachedOptions options_;
  const std::unique_ptr<JobStore> store_;

  absl::Mutex submitting_;  // makes the search for a retry, and the insertion, one step
  mutable absl::Mutex mutex_ ABSL_ACQUIRED_AFTER(submitting_);
  std::list<Entry> entries_ ABSL_GUARDED_BY(mutex_);
  bool changed_ ABSL_GUARDED_BY(mutex_) = false;
  bool suspended_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread scheduler_;
};

}  // namespace crossjoin
