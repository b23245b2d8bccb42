// Runs a job's tasks on this machine: on its threads, with each GPU as one more consumer.
#pragma once

#include <atomic>
#include <functional>

#include "absl/time/time.h"
#include "server/jobs/job.h"
#include "server/runtime.h"
#include "server/scheduling/crew.h"
#include "server/scheduling/thread_pool.h"

namespace crossjoin {

class LocalCrew final : public Crew {
 public:
  // `finished`, if given, takes each outcome in place of the conveyor.
  LocalCrew(Runtime& runtime, const Job& job, TaskConveyor& tasks, StopCheck stop,
            std::function<void(uint64_t id, v1::Outcome outcome)> finished = nullptr);
  ~LocalCrew() override;

  void Wake() override;
  absl::Status Tend() override;
  size_t capacity() const override { return runtime_.pool.threads(); }

 private:
  struct DeviceHand;

  bool Step(DeviceHand* hand);

  Runtime& runtime_;
  const Job& job_;
  TaskConveyor& tasks_;
  const StopCheck stop_;
  const std::function<void(uint64_t, v1::Outcome)> finished_;
  absl::Duration helped_;  // the time that Tend has spent on tasks
  std::atomic<bool> dismissed_ = false;
  Shift shift_;  // these two come last, so that their steps end first
  std::vector<std::unique_ptr<DeviceHand>> device_hands_;
};

}  // namespace crossjoin
