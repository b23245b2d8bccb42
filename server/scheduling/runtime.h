// What all the requests of one server share. Thread-safe.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>

#include "absl/status/statusor.h"
#include "absl/time/clock.h"
#include "crossjoin/v1/crossjoin.pb.h"
#include "kernels/memory_budget.h"
#include "server/scheduling/devices.h"
#include "server/scheduling/stalls.h"
#include "server/scheduling/thread_pool.h"
#include "server/scheduling/worker_pool.h"
#include "server/settings/options.h"
#include "server/tasks/job_cache.h"
#include "server/telemetry/metrics.h"

namespace crossjoin {

// One of the server's places for a job, with the memory that the job has reserved.
class Ticket {
 public:
  Ticket(std::atomic<int>& jobs, MemoryBudget& budget) : memory(budget), jobs_(jobs) {}
  Ticket(const Ticket&) = delete;
  Ticket& operator=(const Ticket&) = delete;
  ~Ticket() { --jobs_; }

  MemoryLease memory;

 private:
  std::atomic<int>& jobs_;
};

struct Runtime {
  // Fills in the defaults that depend on the machine, and checks the rest.
  static absl::Status Complete(ServerOptions& options);

  // `options` is complete.
  explicit Runtime(const ServerOptions& options);

  // Fails with kResourceExhausted when the server is full, and kUnavailable when it drains.
  absl::StatusOr<std::unique_ptr<Ticket>> Admit();

  void Report(v1::GetStatusResponse& status);

  bool coordinates() const { return !workers.empty(); }

  const absl::Time started = absl::Now();
  const int max_jobs;
  Metrics metrics;
  MemoryBudget memory;  // when it is short, idle jobs and stalled streams give way
  ThreadPool pool;
  Devices devices;
  WorkerPool workers;
  JobCache job_cache;
  Stalls stalls;
  std::atomic<int> jobs = 0;
  std::atomic<bool> draining = false;
};

}  // namespace crossjoin
