// As much of TBB as the thread pool uses, in a form that ThreadSanitizer can follow.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace tbb {

class task_arena {
 public:
  task_arena(int slots, int reserved) {
    for (int each = reserved; each < slots; ++each) {
      threads_.emplace_back([this](const std::stop_token& stop) { Serve(stop); });
    }
  }

  void execute(const std::function<void()>& work) { work(); }

  void enqueue(std::function<void()> work) {
    const std::scoped_lock lock(mutex_);
    queue_.push_back(std::move(work));
    queued_.notify_one();
  }

 private:
  void Serve(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (queued_.wait(lock, stop, [this] { return !queue_.empty(); })) {
      const std::function<void()> work = std::move(queue_.front());
      queue_.pop_front();
      lock.unlock();
      work();
      lock.lock();
    }
  }

  std::mutex mutex_;
  std::condition_variable_any queued_;
  std::deque<std::function<void()>> queue_;
  std::vector<std::jthread> threads_;
};

namespace this_task_arena {
inline void isolate(const std::function<void()>& work) { work(); }
}  // namespace this_task_arena

}  // namespace tbb
