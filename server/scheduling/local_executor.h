// Runs a job's tasks on this machine: on its threads, with each GPU as one more consumer.
#pragma once

#include <atomic>
#include <functional>

#include "absl/time/time.h"
#include "server/scheduling/executor.h"
#include "server/scheduling/runtime.h"
#include "server/scheduling/thread_pool.h"
#include "server/tasks/job.h"

namespace crossjoin {

class LocalExecutor final : public Executor {
 public:
  // `finished`, if given, takes each outcome in place of the queue.
  LocalExecutor(Runtime& runtime, const Job& job, TaskQueue& tasks, StopCheck stop,
                std::function<void(uint64_t id, v1::Outcome outcome)> finished = nullptr);
  ~LocalExecutor() override;

  void Wake() override;
  absl::Status Tend() override;
  size_t capacity() const override { return runtime_.pool.threads(); }

 private:
  struct DeviceLane;

  bool Step(DeviceLane* gpu);

  Runtime& runtime_;
  const Job& job_;
  TaskQueue& tasks_;
  const StopCheck stop_;
  const std::function<void(uint64_t, v1::Outcome)> finished_;
  absl::Duration helped_;  // the time that Tend has spent on tasks
  std::atomic<bool> dismissed_ = false;
  Lane lane_;  // these two come last, so that their steps end first
  std::vector<std::unique_ptr<DeviceLane>> device_lanes_;
};

}  // namespace crossjoin
