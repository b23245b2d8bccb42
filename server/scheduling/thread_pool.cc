#include "server/scheduling/thread_pool.h"

#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "absl/synchronization/mutex.h"

namespace crossjoin {

class ThreadPool::Threads {
 public:
  virtual ~Threads() = default;
  virtual void RunHere(absl::FunctionRef<void()> work) = 0;
  virtual void Enqueue(std::function<void()> work) = 0;
};

class ThreadPool::Arena final : public Threads {
 public:
  explicit Arena(int threads) : tasks_(threads + kGuests, kGuests) {
    // By default TBB keeps a core for the main thread, which here only waits. Arenas set the real
    // limits, so lift that one for good.
    [[maybe_unused]] static const auto* const kUnlimited =
        new tbb::global_control(tbb::global_control::max_allowed_parallelism, kMaxThreads + 1);
  }

  void RunHere(absl::FunctionRef<void()> work) override {
    tasks_.execute([&] { tbb::this_task_arena::isolate(work); });
  }
  void Enqueue(std::function<void()> work) override { tasks_.enqueue(std::move(work)); }

 private:
  static constexpr int kGuests = 16;  // slots for the callers of RunHere

  tbb::task_arena tasks_;
};

class ThreadPool::PlainThreads final : public Threads {
 public:
  explicit PlainThreads(int threads) {
    while (threads-- > 0) {
      threads_.emplace_back([this](const std::stop_token& stop) { Serve(stop); });
    }
  }

  void RunHere(absl::FunctionRef<void()> work) override { work(); }
  void Enqueue(std::function<void()> work) override {
    const std::scoped_lock lock(mutex_);
    queue_.push_back(std::move(work));
    queued_.notify_one();
  }

 private:
  void Serve(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (queued_.wait(lock, stop, [this] { return !queue_.empty(); })) {
      std::function<void()> work = std::move(queue_.front());
      queue_.pop_front();
      lock.unlock();
      std::exchange(work, nullptr)();
      lock.lock();
    }
  }

  std::mutex mutex_;
  std::condition_variable_any queued_;
  std::deque<std::function<void()>> queue_;
  std::vector<std::jthread> threads_;
};

ThreadPool::ThreadPool(int threads, bool plain) : count_(threads) {
  if (plain) {
    threads_ = std::make_unique<PlainThreads>(threads);
  } else {
    threads_ = std::make_unique<Arena>(threads);
  }
}

ThreadPool::~ThreadPool() = default;

void ThreadPool::RunHere(absl::FunctionRef<void()> work) { threads_->RunHere(work); }

void ThreadPool::Enqueue(std::function<void()> work) { threads_->Enqueue(std::move(work)); }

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
