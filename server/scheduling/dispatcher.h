// Sends the tasks of one job to whichever crew this server has, and yields their outcomes in
// order. It knows nothing of what they are. Not thread-safe.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/jobs/job.h"
#include "server/runtime.h"
#include "server/scheduling/crew.h"

namespace crossjoin {

class Dispatcher {
 public:
  // `stop` makes running tasks return early.
  Dispatcher(Runtime& runtime, const Job& job, StopCheck stop);

  void Push(QueuedTask task);

  // The outcome of the oldest task, if it comes within a few milliseconds. Fails if the task does.
  absl::StatusOr<std::optional<v1::Outcome>> Poll();

  // Gives up every task, and goes on with the same crew.
  void Clear() { tasks_.Clear(); }

  // Ends the work, and returns what each remaining task came to; an empty outcome for nothing.
  std::vector<v1::Outcome> Drain() &&;

  size_t capacity() const { return crew_->capacity(); }

 private:
  TaskConveyor tasks_;
  std::unique_ptr<Crew> crew_;
};

}  // namespace crossjoin
