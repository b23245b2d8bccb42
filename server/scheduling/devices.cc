#include "server/scheduling/devices.h"

#include "absl/strings/str_join.h"
#include "kernels/cuda/cuda_backend.h"
#include "kernels/status_macros.h"
#include "server/telemetry/log.h"

namespace crossjoin {

void Devices::Open() {
  if (choice_ == DeviceChoice::kCpu) return;
  std::vector<std::shared_ptr<Backend>> found = given_;
  std::vector<std::string> faults;
  if (found.empty()) {
    for (auto& gpu : cuda::OpenGpus(absence_, faults)) {
      found.push_back(std::make_shared<cuda::CudaBackend>(std::move(gpu)));
    }
  }
  for (const std::string& fault : faults) LeaveOut(fault);
  for (const std::shared_ptr<Backend>& backend : found) {
    if (const absl::Status check = cuda::CheckAgainstCpu(*backend); check.ok()) {
      devices_.push_back(std::make_unique<Device>(backend));
    } else {
      LeaveOut(absl::StrCat(backend->name(), " failed its check: ", check.message()));
    }
  }
}

void Devices::LeaveOut(const std::string& fault) {
  Log(Severity::kError, "device_left_out", {{"error", fault}});
  const absl::MutexLock lock(&mutex_);
  faults_.push_back(fault);
}

const std::vector<std::unique_ptr<Device>>& Devices::All() {
  absl::call_once(opened_, [this] { Open(); });
  return devices_;
}

Device* Devices::First() {
  for (const std::unique_ptr<Device>& device : All()) {
    if (!device->retired) return device.get();
  }
  return nullptr;
}

std::vector<std::string> Devices::Names() {
  std::vector<std::string> names;
  for (const std::unique_ptr<Device>& device : All()) {
    if (!device->retired) names.push_back(device->backend->name());
  }
  return names;
}

std::vector<std::string> Devices::Faults() {
  All();
  const absl::MutexLock lock(&mutex_);
  return faults_;
}

absl::Status Devices::Check() {
  if (!demanded() || First() != nullptr) return absl::OkStatus();
  const std::vector<std::string> faults = Faults();
  return Invalid("--device cuda: there is no usable CUDA device: ",
                 faults.empty() ? absence_ : absl::StrJoin(faults, "; "));
}

void Devices::Report(Device& device, const absl::Status& failure) {
  ++device.failures;
  const std::string name = device.backend->name();
  Log(Severity::kError, "device_failed",
      {{"device", name}, {"error", std::string(failure.message())}});
  if (cuda::CheckAgainstCpu(*device.backend).ok() || device.retired.exchange(true)) return;
  LeaveOut(absl::StrCat(name, " is lost until this process restarts: ", failure.message()));
}

}  // namespace crossjoin
