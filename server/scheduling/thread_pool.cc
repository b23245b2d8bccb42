#include "server/scheduling/thread_pool.h"

#include <cstdint>
#include <utility>

#include "absl/synchronization/mutex.h"

namespace crossjoin {

struct Lane::State {
  State(ThreadPool& threads, std::function<bool()> one_step)
      : pool(threads), step(std::move(one_step)) {}

  ThreadPool& pool;
  const std::function<bool()> step;
  absl::Mutex mutex;
  int turns ABSL_GUARDED_BY(mutex) = 0;  // queued or running
  int running ABSL_GUARDED_BY(mutex) = 0;
  uint64_t wakes ABSL_GUARDED_BY(mutex) = 0;
  bool over ABSL_GUARDED_BY(mutex) = false;
};

Lane::Lane(ThreadPool& pool, std::function<bool()> step)
    : state_(std::make_shared<State>(pool, std::move(step))) {}

Lane::~Lane() {
  const absl::MutexLock lock(&state_->mutex);
  state_->over = true;
  state_->mutex.Await(
      absl::Condition(+[](int* running) { return *running == 0; }, &state_->running));
}

void Lane::Wake() {
  const absl::MutexLock lock(&state_->mutex);
  ++state_->wakes;
  if (state_->turns == state_->pool.threads()) return;
  ++state_->turns;
  state_->pool.Enqueue([state = state_] { Work(state); });
}

void Lane::Work(const std::shared_ptr<State>& state) {
  uint64_t wakes = 0;
  {
    const absl::MutexLock lock(&state->mutex);
    if (state->over) return;
    ++state->running;
    wakes = state->wakes;
  }
  const bool worked = state->step();
  const absl::MutexLock lock(&state->mutex);
  --state->running;
  if (!state->over && (worked || wakes != state->wakes)) {
    state->pool.Enqueue([state] { Work(state); });
  } else {
    --state->turns;
  }
}

}  // namespace crossjoin
