// Sends the tasks of one job to whichever executor this server has, and yields their outcomes in
// order. It knows nothing of what they are. Not thread-safe.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/scheduling/executor.h"
#include "server/scheduling/runtime.h"
#include "server/tasks/job.h"

namespace crossjoin {

class Dispatcher {
 public:
  // `stop` makes running tasks return early. A `patient` job waits for workers without end.
  Dispatcher(Runtime& runtime, const Job& job, StopCheck stop, bool patient = false);

  void Push(QueuedTask task);

  // The outcome of the oldest task, if it comes within a few milliseconds. Fails if the task does.
  absl::StatusOr<std::optional<v1::Outcome>> Poll();

  // Gives up every task, and goes on with the same executor.
  void Clear() { tasks_.Clear(); }

  // Ends the work, and returns what each remaining task came to; an empty outcome for nothing.
  std::vector<v1::Outcome> Drain() &&;

  size_t capacity() const { return executor_->capacity(); }

 private:
  TaskQueue tasks_;
  std::unique_ptr<Executor> executor_;
};

}  // namespace crossjoin
