// Runs a job's tasks on workers. Each worker has one link, which sends it the job once and then a
// new task for each outcome, so fast workers take more. A link that breaks hands its tasks back.
// A worker that fails the job is offered it again only after a pause, which doubles each time.
#pragma once

#include <atomic>
#include <list>
#include <map>
#include <string>
#include <thread>

#include "absl/synchronization/mutex.h"
#include "absl/synchronization/notification.h"
#include "server/scheduling/executor.h"
#include "server/scheduling/runtime.h"

namespace crossjoin {

class RemoteExecutor final : public Executor {
 public:
  // `job` is a WorkRequest that holds one, and outlives this. It fails after `wait` with no worker.
  RemoteExecutor(Runtime& runtime, const v1::WorkRequest& job, std::string digest, TaskQueue& tasks,
                 absl::Duration wait);
  ~RemoteExecutor() override;

  void Wake() override {}
  absl::Status Tend() override;
  void Halt() override;
  size_t capacity() const override { return slots_; }

 private:
  struct Link {
    explicit Link(std::string to) : target(std::move(to)) {}

    const std::string target;
    std::string address;  // the link's own, like the next
    bool delivered = false;
    std::thread thread;
    absl::Notification answered;
    std::atomic<bool> accepted = false;
    std::atomic<bool> ended = false;
  };

  struct Backoff {
    absl::Time until;
    absl::Duration pause;
  };

  void Recruit();
  void Offer(const WorkerPool::Target& target, bool trusts_probes);
  bool TryLink(const WorkerPool::Target& target);
  absl::Status RunLink(const Channel& channel, Link& link);
  absl::Status Feed(Call& call, size_t slots, Link& link);
  void NoteFailure(const Link& link, const absl::Status& status);
  bool IsPaused(const std::string& address);

  Runtime& runtime_;
  const v1::WorkRequest& job_;
  TaskQueue& tasks_;
  const absl::Duration wait_;
  v1::WorkRequest offer_;
  absl::Notification dismissed_;
  std::atomic<bool> halted_ = false;
  std::atomic<size_t> slots_ = 0;

  absl::Mutex mutex_;
  absl::Time last_heard_ ABSL_GUARDED_BY(mutex_);  // when a working link last existed
  int working_ ABSL_GUARDED_BY(mutex_) = 0;
  std::string last_error_ ABSL_GUARDED_BY(mutex_) = "nothing";
  std::map<std::string, Backoff> backoffs_ ABSL_GUARDED_BY(mutex_);  // by address

  std::list<Link> links_;  // the recruiter's own
  std::thread recruiter_;
};

}  // namespace crossjoin
