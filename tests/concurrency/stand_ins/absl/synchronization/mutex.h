// As much of Abseil's mutex as the scheduler uses, in a form that ThreadSanitizer can follow.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "absl/base/config.h"
#include "absl/base/thread_annotations.h"
#include "absl/time/time.h"

namespace absl {
ABSL_NAMESPACE_BEGIN

class Condition {
 public:
  template <typename T>
  Condition(bool (*test)(T*), T* argument) : holds([=] { return test(argument); }) {}

  std::function<bool()> holds;
};

class Mutex : public std::mutex {
 public:
  void AssertHeld() const {}
  void Await(const Condition& condition) {
    while (!condition.holds()) {
      unlock();
      std::this_thread::yield();
      lock();
    }
  }
};

struct MutexLock : std::scoped_lock<Mutex> {
  explicit MutexLock(Mutex* mutex) : scoped_lock(*mutex) {}
};

class CondVar : std::condition_variable_any {
 public:
  void Signal() { notify_one(); }
  void WaitWithTimeout(Mutex* mutex, Duration wait) { wait_for(*mutex, ToChronoNanoseconds(wait)); }
};

ABSL_NAMESPACE_END
}  // namespace absl
