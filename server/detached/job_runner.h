// One detached job that the store does not yet hold as done: it runs from its latest checkpoint,
// and writes down what it finds. Thread-safe.
#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>

#include "absl/synchronization/mutex.h"
#include "server/detached/job_store.h"
#include "server/scheduling/runtime.h"

namespace crossjoin {

// Checks a request, and returns the memory that it must have. Fails if this server can never run
// it.
absl::StatusOr<uint64_t> MemoryToSolve(Runtime& runtime, v1::SolveRequest request,
                                       const StopCheck& cancelled);

class JobRunner {
 public:
  JobRunner(Runtime& runtime, JobStore& store, absl::Duration keep, v1::Operation operation);

  // Returns when the job is done or suspended, or at once if there is no room for it after all. It
  // calls `started` when it has its memory.
  void Run(const std::function<void()>& started);

  // Asks for the best so far. A job that has not `started`, and never did, is done at once.
  void Cancel(bool started);

  // Makes Run leave a checkpoint and return.
  void Suspend() { suspended_ = true; }

  // Of a job that is done: whether the store now has its end. Until then, the result is held here.
  bool Settle();

  v1::Operation operation() const;
  bool done() const { return done_; }
  std::optional<std::string> held_result() const;

 private:
  absl::StatusOr<v1::SolveRequest> LoadRequest();
  absl::StatusOr<std::optional<v1::Result>> Attempt(const std::function<void()>& started);
  void End(const absl::StatusOr<v1::Result>& result);
  bool Save(const JobStore::Parts& parts);
  void Warn(const std::string& warning);

  Runtime& runtime_;
  JobStore& store_;
  const absl::Duration keep_;
  const std::string id_;
  std::atomic<bool> stopped_;
  std::atomic<bool> suspended_ = false;
  std::atomic<bool> done_ = false;
  std::atomic<bool> settled_ = false;

  absl::Mutex saving_;  // so that an older record never replaces a newer one
  mutable absl::Mutex mutex_ ABSL_ACQUIRED_AFTER(saving_);
  v1::Operation operation_ ABSL_GUARDED_BY(mutex_);
  std::optional<std::string> result_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace crossjoin
