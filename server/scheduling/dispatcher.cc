#include "server/scheduling/dispatcher.h"

#include <utility>

#include "kernels/status_macros.h"
#include "server/scheduling/local_executor.h"
#include "server/scheduling/remote_executor.h"

namespace crossjoin {

Dispatcher::Dispatcher(Runtime& runtime, const Job& job, StopCheck stop, bool patient)
    : tasks_(runtime.metrics) {
  if (runtime.coordinates()) {
    executor_ = std::make_unique<RemoteExecutor>(
        runtime, job.request(), job.digest(), tasks_,
        patient ? absl::InfiniteDuration() : runtime.workers.wait());
  } else {
    executor_ = std::make_unique<LocalExecutor>(runtime, job, tasks_, std::move(stop));
  }
}

void Dispatcher::Push(QueuedTask task) {
  tasks_.Push(std::move(task));
  executor_->Wake();
}

absl::StatusOr<std::optional<v1::Outcome>> Dispatcher::Poll() {
  std::optional<v1::Outcome> outcome = tasks_.Collect(absl::Milliseconds(10));
  if (!outcome.has_value()) {
    CJ_RETURN_IF_ERROR(executor_->Tend());
  } else {
    CJ_RETURN_IF_ERROR(StatusOf(*outcome));
  }
  return outcome;
}

std::vector<v1::Outcome> Dispatcher::Drain() && {
  executor_->Halt();
  executor_.reset();
  std::vector<v1::Outcome> outcomes;
  while (tasks_.size() > 0) outcomes.push_back(tasks_.Abandon().value_or(v1::Outcome()));
  return outcomes;
}

}  // namespace crossjoin
