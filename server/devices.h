// The server's GPUs, each with a thread that feeds it.
#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "kernels/backend.h"
#include "server/options.h"
#include "server/scheduling/thread_pool.h"

namespace crossjoin {

// Thread-safe.
struct Device {
  explicit Device(std::shared_ptr<Backend> kernels) : backend(std::move(kernels)) {}

  // Logs and counts a failure. The job that met it goes on without this device.
  void Report(const absl::Status& failure);

  const std::shared_ptr<Backend> backend;
  ThreadPool thread{1};
  std::atomic<int> failures = 0;
};

using Devices = std::vector<std::unique_ptr<Device>>;

// Those that agree with the CPU. Fails if CUDA is demanded and there is none.
absl::StatusOr<Devices> OpenDevices(const ServerOptions& options);

}  // namespace crossjoin
