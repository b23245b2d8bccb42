// The server's GPUs, each with a thread that feeds it. Opening them takes seconds, so they are
// opened only when they are first asked for. Thread-safe.
#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "absl/base/call_once.h"
#include "absl/synchronization/mutex.h"
#include "kernels/backend.h"
#include "server/scheduling/thread_pool.h"
#include "server/settings/options.h"

namespace crossjoin {

struct Device {
  explicit Device(std::shared_ptr<Backend> kernels) : backend(std::move(kernels)) {}

  const std::shared_ptr<Backend> backend;
  ThreadPool thread{1};
  std::atomic<int> failures = 0;
  std::atomic<bool> retired = false;
};

class Devices {
 public:
  explicit Devices(const ServerOptions& options)
      : choice_(options.device), given_(options.backends) {}

  // Whether they must be there, and take work of any size.
  bool demanded() const { return choice_ == DeviceChoice::kCuda; }

  // Those that agreed with the CPU when they were opened.
  const std::vector<std::unique_ptr<Device>>& All();

  // Of those that are not retired. The first may be null.
  Device* First();
  std::vector<std::string> Names();

  std::vector<std::string> Faults();

  // Fails if CUDA is demanded and there is none, or none any more.
  absl::Status Check();

  // The job that met a failure goes on without the device. Some failures, such as an illegal
  // address, last until the process ends; so a device that now fails its check is retired.
  void Report(Device& device, const absl::Status& failure);

 private:
  void Open();
  void LeaveOut(const std::string& fault);

  const DeviceChoice choice_;
  const std::vector<std::shared_ptr<Backend>> given_;
  absl::once_flag opened_;
  std::vector<std::unique_ptr<Device>> devices_;
  std::string absence_;  // why there is no GPU at all
  absl::Mutex mutex_;
  std::vector<std::string> faults_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace crossjoin
