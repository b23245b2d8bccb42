#include "server/scheduling/local_executor.h"

#include <utility>

#include "absl/time/clock.h"

namespace crossjoin {

struct LocalExecutor::DeviceLane {
  DeviceLane(LocalExecutor& executor, Device& its)
      : device(its), lane(its.thread, [this, &executor] { return executor.Step(this); }) {}

  Device& device;
  std::atomic<bool> failed = false;
  Lane lane;
};

LocalExecutor::LocalExecutor(Runtime& runtime, const Job& job, TaskQueue& tasks, StopCheck stop,
                             std::function<void(uint64_t, v1::Outcome)> finished)
    : runtime_(runtime),
      job_(job),
      tasks_(tasks),
      stop_(std::move(stop)),
      finished_(std::move(finished)),
      lane_(runtime.pool, [this] { return Step(nullptr); }) {
  // About a tenth of a second of one core; below it, copying and launching cost more than they
  // save.
  constexpr double kWorthADevice = 1e8;
  if (job.DeviceWork() <= (runtime.devices.demanded() ? 0 : kWorthADevice)) return;
  for (const std::unique_ptr<Device>& device : runtime.devices.All()) {
    if (device->retired) continue;
    device_lanes_.push_back(std::make_unique<DeviceLane>(*this, *device));
  }
}

LocalExecutor::~LocalExecutor() { dismissed_ = true; }

// A lone task, such as a root, is left to a GPU if there is one.
void LocalExecutor::Wake() {
  bool served = false;
  for (const std::unique_ptr<DeviceLane>& gpu : device_lanes_) {
    if (gpu->failed) continue;
    gpu->lane.Wake();
    served = true;
  }
  if (!served || tasks_.size() > 1) lane_.Wake();
}

bool LocalExecutor::Step(DeviceLane* gpu) {
  const std::optional<TaskQueue::Claim> claim =
      gpu != nullptr && gpu->failed ? std::nullopt : tasks_.Take();
  if (!claim.has_value()) return false;
  Backend* const device = gpu != nullptr ? gpu->device.backend.get() : nullptr;
  v1::Outcome outcome =
      job_.Run(claim->task->Whole(), {[this] { return dismissed_ || stop_(); }, device});
  if (gpu != nullptr && absl::IsAborted(StatusOf(outcome))) {
    gpu->failed = true;
    runtime_.devices.Report(gpu->device, StatusOf(outcome));
    tasks_.HandBack(claim->id);
    lane_.Wake();
    return false;
  }
  runtime_.metrics.CountShard(device != nullptr ? device->name() : "cpu");
  if (finished_) {
    finished_(claim->id, std::move(outcome));
  } else {
    tasks_.Finish(claim->id, std::move(outcome));
  }
  return true;
}

// A small job does not queue behind the long tasks of others: it runs on its own thread.
absl::Status LocalExecutor::Tend() {
  constexpr absl::Duration kSmallJob = absl::Milliseconds(600);
  while (helped_ < kSmallJob && tasks_.oldest_is_unclaimed()) {
    const absl::Time start = absl::Now();
    runtime_.pool.RunHere([this] { Step(nullptr); });
    helped_ += absl::Now() - start;
  }
  return absl::OkStatus();
}

}  // namespace crossjoin
