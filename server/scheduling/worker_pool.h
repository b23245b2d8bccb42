// A coordinator's channels to its workers, and what it knows of each. gRPC resolves a target,
// checks the health of its addresses and takes turns among them. A thread probes along each channel
// until the addresses repeat, which names them all. Thread-safe.
#pragma once

#include <atomic>
#include <map>
#include <string>
#include <thread>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "absl/synchronization/notification.h"
#include "crossjoin/v1/crossjoin.pb.h"
#include "server/settings/options.h"

namespace crossjoin {

class WorkerPool {
 public:
  struct Target {
    std::string name;
    Channel channel;
    std::vector<std::string> addresses{};  // that the last probes reached
  };

  explicit WorkerPool(WorkerOptions options);
  ~WorkerPool();

  bool empty() const { return names_.empty(); }
  absl::Duration wait() const { return wait_; }

  std::vector<Target> Targets() const;

  // For the channels that are opened from now on.
  void SetCredentials(const Credentials& credentials);

  // Both are about a job's link to one worker.
  void NoteFailure(const std::string& target, const std::string& address,
                   const absl::Status& status);
  void NoteShard(const std::string& address);

  size_t healthy() const;
  void Report(v1::GetStatusResponse& status) const;

  // Links to workers that have a job.
  std::atomic<int> busy = 0;

 private:
  struct Worker {
    std::string target;
    v1::WorkerStatus status;
    absl::Time failed;
    absl::Time answered = absl::Now();
    bool probed = false;
  };

  std::vector<Target> Open() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Watch();
  void Probe(Target& target);
  void NoteProbe(const std::string& target, const std::string& address, const absl::Status& status,
                 const v1::GetStatusResponse& answer) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void NoteAbsent(const Target& target, const absl::Status& unreached);

  const std::vector<std::string> names_;
  const absl::Duration wait_;
  mutable absl::Mutex mutex_;
  ChannelOptions channel_options_ ABSL_GUARDED_BY(mutex_);
  bool reopen_ ABSL_GUARDED_BY(mutex_) = false;  // the round under way has old credentials
  bool probed_ ABSL_GUARDED_BY(mutex_) = false;
  std::vector<Target> targets_ ABSL_GUARDED_BY(mutex_);
  std::map<std::string, Worker> workers_ ABSL_GUARDED_BY(mutex_);  // by address
  absl::Notification ended_;
  std::thread prober_;
};

}  // namespace crossjoin
