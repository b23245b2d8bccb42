// The tasks of one job. Any number of consumers claim them, finish them in any order or hand them
// back, and the job collects the results in the order of the tasks. Thread-safe.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <utility>

#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/telemetry/metrics.h"

namespace crossjoin {

template <typename Task, typename Result>
class OrderedQueue {
 public:
  struct Claim {
    uint64_t id;
    std::shared_ptr<const Task> task;
  };

  explicit OrderedQueue(Metrics& metrics) : metrics_(metrics) {}
  OrderedQueue(const OrderedQueue&) = delete;
  OrderedQueue& operator=(const OrderedQueue&) = delete;
  ~OrderedQueue() { Clear(); }

  void Push(Task task) {
    const absl::MutexLock lock(&mutex_);
    Enqueue(oldest_ + slots_.size());
    slots_.push_back({std::make_shared<const Task>(std::move(task)), std::nullopt});
  }

  // The oldest task that nobody has.
  std::optional<Claim> Take(absl::Duration wait = absl::ZeroDuration()) {
    const absl::MutexLock lock(&mutex_);
    if (unclaimed_.empty() && wait > absl::ZeroDuration()) {
      claimable_.WaitWithTimeout(&mutex_, wait);
    }
    if (unclaimed_.empty()) return std::nullopt;
    metrics_.AddQueued(-1);
    const uint64_t id = unclaimed_.extract(unclaimed_.begin()).value();
    return Claim{id, slots_[id - oldest_].task};
  }

  void Finish(uint64_t id, Result result) {
    const absl::MutexLock lock(&mutex_);
    if (id >= oldest_) slots_[id - oldest_].result = std::move(result);
    if (id == oldest_) collectable_.Signal();
  }

  // For a consumer that failed.
  void HandBack(uint64_t id) {
    const absl::MutexLock lock(&mutex_);
    if (id >= oldest_) Enqueue(id);
    metrics_.CountRetry();
  }

  // The result of the oldest task, if it comes in time.
  std::optional<Result> Collect(absl::Duration wait) {
    const absl::MutexLock lock(&mutex_);
    if (!Ready() && wait > absl::ZeroDuration()) collectable_.WaitWithTimeout(&mutex_, wait);
    return Ready() ? PopOldest() : std::nullopt;
  }

  // Gives up the oldest task, with its result if it has one.
  std::optional<Result> Abandon() {
    const absl::MutexLock lock(&mutex_);
    return PopOldest();
  }

  // Gives up every task. Results that come later are dropped.
  void Clear() {
    const absl::MutexLock lock(&mutex_);
    while (!slots_.empty()) PopOldest();
  }

  size_t size() const {
    const absl::MutexLock lock(&mutex_);
    return slots_.size();
  }

  size_t unclaimed() const {
    const absl::MutexLock lock(&mutex_);
    return unclaimed_.size();
  }

  bool oldest_is_unclaimed() const {
    const absl::MutexLock lock(&mutex_);
    return unclaimed_.contains(oldest_);
  }

 private:
  struct Slot {
    std::shared_ptr<const Task> task;
    std::optional<Result> result;
  };

  void Enqueue(uint64_t id) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    unclaimed_.insert(id);
    metrics_.AddQueued(1);
    claimable_.Signal();
  }

  bool Ready() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return !slots_.empty() && slots_.front().result.has_value();
  }

  std::optional<Result> PopOldest() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    std::optional<Result> result = std::move(slots_.front().result);
    slots_.pop_front();
    if (unclaimed_.erase(oldest_++) > 0) metrics_.AddQueued(-1);
    return result;
  }

  Metrics& metrics_;
  mutable absl::Mutex mutex_;
  absl::CondVar claimable_;
  absl::CondVar collectable_;
  uint64_t oldest_ ABSL_GUARDED_BY(mutex_) = 0;  // the id of the first slot
  std::deque<Slot> slots_ ABSL_GUARDED_BY(mutex_);
  std::set<uint64_t> unclaimed_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace crossjoin
