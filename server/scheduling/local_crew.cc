#include "server/scheduling/local_crew.h"

#include <utility>

#include "absl/time/clock.h"

namespace crossjoin {

struct LocalCrew::DeviceHand {
  DeviceHand(LocalCrew& crew, Device& gpu)
      : device(gpu), shift(gpu.thread, [this, &crew] { return crew.Step(this); }) {}

  Device& device;
  std::atomic<bool> failed = false;
  Shift shift;
};

LocalCrew::LocalCrew(Runtime& runtime, const Job& job, TaskConveyor& tasks, StopCheck stop,
                     std::function<void(uint64_t, v1::Outcome)> finished)
    : runtime_(runtime),
      job_(job),
      tasks_(tasks),
      stop_(std::move(stop)),
      finished_(std::move(finished)),
      shift_(runtime.pool, [this] { return Step(nullptr); }) {
  // About a tenth of a second of one core; below it, copying and launching cost more than they
  // save.
  constexpr double kWorthADevice = 1e8;
  if (job.DeviceWork() <= (runtime.eager_devices ? 0 : kWorthADevice)) return;
  for (const std::unique_ptr<Device>& device : runtime.devices) {
    device_hands_.push_back(std::make_unique<DeviceHand>(*this, *device));
  }
}

LocalCrew::~LocalCrew() { dismissed_ = true; }

// A lone task, such as a root, is left to a GPU if there is one.
void LocalCrew::Wake() {
  bool served = false;
  for (const std::unique_ptr<DeviceHand>& hand : device_hands_) {
    if (hand->failed) continue;
    hand->shift.Wake();
    served = true;
  }
  if (!served || tasks_.size() > 1) shift_.Wake();
}

bool LocalCrew::Step(DeviceHand* hand) {
  const std::optional<TaskConveyor::Claim> claim =
      hand != nullptr && hand->failed ? std::nullopt : tasks_.Take();
  if (!claim.has_value()) return false;
  Backend* const device = hand != nullptr ? hand->device.backend.get() : nullptr;
  v1::Outcome outcome =
      job_.Run(claim->task->Whole(), {[this] { return dismissed_ || stop_(); }, device});
  if (hand != nullptr && absl::IsAborted(StatusOf(outcome))) {
    hand->failed = true;
    hand->device.Report(StatusOf(outcome));
    tasks_.HandBack(claim->id);
    shift_.Wake();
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
absl::Status LocalCrew::Tend() {
  constexpr absl::Duration kSmallJob = absl::Milliseconds(300);
  while (helped_ < kSmallJob && tasks_.oldest_is_unclaimed()) {
    const absl::Time start = absl::Now();
    runtime_.pool.RunHere([this] { Step(nullptr); });
    helped_ += absl::Now() - start;
  }
  return absl::OkStatus();
}

}  // namespace crossjoin
