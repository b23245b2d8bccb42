// A table that takes long to build, so that the first shard to need it builds it, under that
// shard's own stop check. Thread-safe.
#pragma once

#include <atomic>
#include <optional>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "kernels/status_macros.h"
#include "kernels/threading.h"

namespace crossjoin {

template <typename T>
class Lazy {
 public:
  // `build` returns a StatusOr<T>. If it fails, the next caller tries again.
  template <typename Build>
  absl::StatusOr<const T*> Get(const Build& build) const {
    if (const T* ready = ready_; ready != nullptr) return ready;
    const absl::MutexLock lock(&mutex_);
    if (!value_.has_value()) {
      // A thread that waits within `build` must not pick up a task that needs this lock.
      CJ_ASSIGN_OR_RETURN(T built, Isolated(build));
      value_.emplace(std::move(built));
    }
    return ready_ = &*value_;
  }

 private:
  mutable absl::Mutex mutex_;
  mutable std::optional<T> value_;
  mutable std::atomic<const T*> ready_ = nullptr;
};

}  // namespace crossjoin
