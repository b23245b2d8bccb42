// Runs a job's tasks on workers. Each worker has one link, which sends it the job once and then a
// new task for each outcome, so fast workers take more. A link that breaks hands its tasks back.
#pragma once

#include <atomic>
#include <list>
#include <string>
#include <thread>

#include "absl/synchronization/mutex.h"
#include "absl/synchronization/notification.h"
#include "server/runtime.h"
#include "server/scheduling/crew.h"

namespace crossjoin {

class RemoteCrew final : public Crew {
 public:
  // `job` is a WorkRequest that holds one, and outlives this.
  RemoteCrew(Runtime& runtime, const v1::WorkRequest& job, std::string digest, TaskConveyor& tasks);
  ~RemoteCrew() override;

  void Wake() override {}
  absl::Status Tend() override;
  void Halt() override;
  size_t capacity() const override { return slots_; }

 private:
  struct Link {
    std::thread thread;
    absl::Notification answered;
    std::atomic<bool> accepted = false;
    std::atomic<bool> ended = false;
  };

  void Recruit();
  bool TryLink(const Channel& channel);
  absl::Status RunLink(const Channel& channel, Link& link);
  absl::Status Feed(Call& call, size_t slots);

  Runtime& runtime_;
  const v1::WorkRequest& job_;
  TaskConveyor& tasks_;
  v1::WorkRequest offer_;
  absl::Notification dismissed_;
  std::atomic<bool> halted_ = false;
  std::atomic<size_t> slots_ = 0;

  absl::Mutex mutex_;
  absl::Time last_heard_ ABSL_GUARDED_BY(mutex_);  // when a working link last existed
  int working_ ABSL_GUARDED_BY(mutex_) = 0;
  absl::Status last_error_ ABSL_GUARDED_BY(mutex_);

  std::list<Link> links_;  // the recruiter's own
  std::thread recruiter_;
};

}  // namespace crossjoin
