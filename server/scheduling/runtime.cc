#include "server/scheduling/runtime.h"

#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "absl/strings/str_cat.h"
#include "kernels/status_macros.h"
#include "kernels/threading.h"
#include "server/settings/machine.h"
#include "wire/process.h"

namespace crossjoin {

absl::Status Runtime::Complete(ServerOptions& options) {
  const Machine machine = Machine::Probe();
  if (options.threads == 0) options.threads = std::min(machine.cpus, kMaxThreads);
  if (options.memory_bytes == 0) options.memory_bytes = machine.memory_bytes / 10 * 7;
  if (options.listen.empty()) options.upload_timeout = absl::InfiniteDuration();
  if (options.threads < 1 || options.threads > kMaxThreads) {
    return Invalid("the number of threads must be from 1 to ", kMaxThreads);
  }
  if (options.max_jobs < 1) return Invalid("the limit on jobs must be at least 1");
  if (options.workers.patience < 4 * kLeastPingInterval) {
    return Invalid("the worker timeout must be at least ",
                   absl::FormatDuration(4 * kLeastPingInterval));
  }
  return absl::OkStatus();
}

Runtime::Runtime(const ServerOptions& options)
    : max_jobs(options.max_jobs),
      memory(options.memory_bytes,
             [this] { return job_cache.DropIdle() || stalls.Shrink() || stalls.EvictOne(); }),
      pool(options.threads),
      devices(options),
      workers(options.workers) {
  if (options.listen.empty()) return;  // nobody can ask for metrics
  metrics.Watch("devices", "GPUs in use.", [this] { return devices.Names().size(); });
  for (const std::unique_ptr<Device>& device : devices.All()) {
    metrics.Watch(
        "device_failures", "Times that a GPU handed its work back.",
        [&device] { return device->failures.load(); }, device->backend->name());
  }
  metrics.Watch("healthy_workers", "Workers that answer.", [this] { return workers.healthy(); });
  metrics.Watch("jobs", "Streams and solves in progress.", [this] { return jobs.load(); });
  metrics.Watch("busy_workers", "Links to workers that have a job.",
                [this] { return workers.busy.load(); });
  metrics.Watch("memory_budget_bytes", "What jobs may reserve.", [this] { return memory.total(); });
  metrics.Watch("memory_reserved_bytes", "What jobs have reserved.",
                [this] { return memory.reserved(); });
  metrics.Watch("memory_resident_bytes", "What the process holds.", [] {
    int64_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages >> pages;
    return pages * sysconf(_SC_PAGE_SIZE);
  });
}

absl::StatusOr<std::unique_ptr<Ticket>> Runtime::Admit() {
  if (draining) return absl::UnavailableError("the server is shutting down");
  if (jobs >= max_jobs) stalls.EvictOne();
  const bool full = ++jobs > max_jobs;
  auto ticket = std::make_unique<Ticket>(jobs, memory);
  if (full) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the server is running its limit of ", max_jobs, " jobs; try again later"));
  }
  return ticket;
}

void Runtime::Report(v1::GetStatusResponse& status) {
  status.set_version(Version());
  status.set_threads(pool.threads());
  status.add_devices(CpuBackend().name());
  for (const std::string& name : devices.Names()) status.add_devices(name);
  for (const std::string& fault : devices.Faults()) status.add_device_faults(fault);
  status.set_jobs(jobs);
  status.set_max_jobs(max_jobs);
  status.set_memory_reserved_bytes(memory.reserved());
  status.set_memory_budget_bytes(memory.total());
  workers.Report(status);
  status.set_uptime_seconds(absl::ToDoubleSeconds(absl::Now() - started));
}

}  // namespace crossjoin
