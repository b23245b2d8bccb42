// A coordinator's channels to its workers. gRPC resolves them, checks their health and takes turns
// among them. Thread-safe.
#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "wire/channel.h"

namespace crossjoin {

struct WorkerOptions {
  // Each is HOST:PORT, or a gRPC name such as dns:///workers:50051 for many.
  std::vector<std::string> targets;
  Credentials credentials;
  absl::Duration patience = absl::Seconds(10);  // with a worker that does not answer
  absl::Duration wait = absl::Seconds(60);      // for any worker at all
};

class WorkerPool {
 public:
  explicit WorkerPool(WorkerOptions options) : options_(std::move(options)) {}

  const WorkerOptions& options() const { return options_; }

  // One for each target.
  std::vector<Channel> Channels();

  // Links to workers that have a job.
  std::atomic<int> busy = 0;

 private:
  const WorkerOptions options_;
  absl::Mutex mutex_;
  std::vector<Channel> channels_ ABSL_GUARDED_BY(mutex_);
  absl::Time made_ ABSL_GUARDED_BY(mutex_) = absl::InfinitePast();
};

}  // namespace crossjoin
