// Whoever runs the tasks of a job: this machine's threads, or other servers.
#pragma once

#include <memory>

#include "absl/status/status.h"
#include "crossjoin/v1/worker.pb.h"
#include "server/scheduling/ordered_queue.h"
#include "server/tasks/queued_task.h"

namespace crossjoin {

using TaskQueue = OrderedQueue<QueuedTask, v1::Outcome>;

// Destroying an executor stops its work, and waits for any that runs on this machine.
class Executor {
 public:
  virtual ~Executor() = default;

  // Call this after pushing a task.
  virtual void Wake() = 0;

  // Call this while waiting for a result. Fails if none can come.
  virtual absl::Status Tend() = 0;

  // Gives the tasks that run elsewhere a moment to report what they have found so far.
  virtual void Halt() {}

  // About how many tasks it can run at once.
  virtual size_t capacity() const = 0;
};

}  // namespace crossjoin
