#include "server/devices.h"

#include "kernels/cuda/cuda_backend.h"
#include "kernels/status_macros.h"
#include "server/log.h"

namespace crossjoin {

void Device::Report(const absl::Status& failure) {
  ++failures;
  Log(Severity::kError, "device_failed",
      {{"device", backend->name()}, {"error", std::string(failure.message())}});
}

absl::StatusOr<Devices> OpenDevices(const ServerOptions& options) {
  Devices devices;
  if (options.device == DeviceChoice::kCpu) return devices;
  std::string reason;
  std::vector<std::shared_ptr<Backend>> found = options.backends;
  if (found.empty()) {
    for (auto& gpu : cuda::OpenGpus(reason)) {
      found.push_back(std::make_shared<cuda::CudaBackend>(std::move(gpu)));
    }
  }
  for (const std::shared_ptr<Backend>& backend : found) {
    const absl::Status check = cuda::CheckAgainstCpu(*backend);
    if (check.ok()) {
      devices.push_back(std::make_unique<Device>(backend));
      continue;
    }
    reason = absl::StrCat(backend->name(), " failed its check: ", check.message());
    Log(Severity::kError, "device_left_out", {{"error", reason}});
  }
  if (devices.empty() && options.device == DeviceChoice::kCuda) {
    return Invalid("--device cuda: there is no usable CUDA device: ", reason);
  }
  return devices;
}

}  // namespace crossjoin
