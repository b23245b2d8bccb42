#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "server/scheduling/threads.h"

namespace crossjoin {
namespace {

class PlainThreads final : public Threads {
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

}  // namespace

std::unique_ptr<Threads> MakePlainThreads(int threads) {
  return std::make_unique<PlainThreads>(threads);
}

}  // namespace crossjoin
