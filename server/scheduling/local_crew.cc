#include "server/scheduling/local_crew.h"

#include <utility>

#include "absl/time/clock.h"

namespace crossjoin {

LocalCrew::LocalCrew(Runtime& runtime, const Job& job, TaskConveyor& tasks, StopCheck stop,
                     std::function<void(uint64_t, v1::Outcome)> finished)
    : runtime_(runtime),
      job_(job),
      tasks_(tasks),
      stop_(std::move(stop)),
      finished_(std::move(finished)),
      shift_(runtime.pool, [this] { return Step(); }) {}

bool LocalCrew::Step() {
  const std::optional<TaskConveyor::Claim> claim = tasks_.Take();
  if (!claim.has_value()) return false;
  v1::Outcome outcome = job_.Run(*claim->task, {[this] { return dismissed_ || stop_(); }});
  runtime_.metrics.CountShard("cpu");
  if (finished_) {
    finished_(claim->id, std::move(outcome));
  } else {
    tasks_.Finish(claim->id, std::move(outcome));
  }
  return true;
}

// A small job does not queue behind the long tasks of others: it runs on its own thread.
absl::Status LocalCrew::Tend() {
  constexpr absl::Duration kSmallJob = absl::Milliseconds(300);
  while (helped_ < kSmallJob && tasks_.oldest_is_unclaimed()) {
    const absl::Time start = absl::Now();
    runtime_.pool.RunHere([this] { Step(); });
    helped_ += absl::Now() - start;
  }
  return absl::OkStatus();
}

}  // namespace crossjoin
