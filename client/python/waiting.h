// Native work on behalf of Python: without the GIL, interruptible, and failing as an exception.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <optional>
#include <thread>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/time/clock.h"
#include "kernels/stop_check.h"
#include "nanobind/nanobind.h"

namespace crossjoin::python {

inline void Raise(const absl::Status& status) {
  if (status.ok()) return;
  const nanobind::object error =
      nanobind::module_::import_("crossjoin._errors")
          .attr("error_for")(absl::StatusCodeToString(status.code()).c_str(),
                             nanobind::bytes(status.message().data(), status.message().size()));
  PyErr_SetObject(error.type().ptr(), error.ptr());
  throw nanobind::python_error();
}

template <typename T>
T Unwrap(absl::StatusOr<T> result) {
  Raise(result.status());
  return *std::move(result);
}

// Python ends a daemon thread that wants the GIL at exit, by unwinding its stack, which C++ would
// answer with an abort. This keeps such a thread waiting for the process to end instead.
template <typename Acquire>
auto AcquireOrWait(const Acquire& acquire) {
  struct Guard {
    bool failed = true;
    ~Guard() {
      while (failed) pause();
    }
  } guard;
  auto state = acquire();
  guard.failed = false;
  return state;
}

class WithoutGil {
 public:
  WithoutGil() = default;
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;
  ~WithoutGil() { Restore(); }

 private:
  [[gnu::noinline]] void Restore() {
    AcquireOrWait([this] {
      PyEval_RestoreThread(state_);
      return true;
    });
  }

  PyThreadState* state_ = PyEval_SaveThread();
};

// Notices signals, and exceptions from callbacks, while the GIL is released.
class Waiter {
 public:
  // True once Python has an exception for the caller. Any thread may ask.
  StopCheck check() {
    return [this] {
      if (std::this_thread::get_id() == caller_ && absl::Now() >= next_poll_) {
        Call([] {
          if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
        });
        next_poll_ = absl::Now() + absl::Milliseconds(20);
      }
      return failed_.load();
    };
  }

  // Runs Python code from within Run.
  template <typename Body>
  void Call(const Body& body) {
    if (failed_) return;
    const PyGILState_STATE state = AcquireOrWait(PyGILState_Ensure);
    try {
      body();
    } catch (nanobind::python_error&) {
      error_ = std::current_exception();
      failed_ = true;
    }
    PyGILState_Release(state);
  }

  template <typename Work>
  auto Run(const Work& work) {
    caller_ = std::this_thread::get_id();
    failed_ = false;
    next_poll_ = std::min(next_poll_, absl::Now() + absl::Milliseconds(20));
    std::optional<WithoutGil> released(std::in_place);
    auto result = work();
    released.reset();
    if (error_ != nullptr) std::rethrow_exception(std::exchange(error_, nullptr));
    return result;
  }

 private:
  std::thread::id caller_;
  absl::Time next_poll_ = absl::InfiniteFuture();
  std::atomic<bool> failed_ = false;
  std::exception_ptr error_;
};

// Returns the value of `work(stop)`, which is a StatusOr.
template <typename Work>
auto Await(const Work& work) {
  Waiter waiter;
  return Unwrap(waiter.Run([&] { return work(waiter.check()); }));
}

}  // namespace crossjoin::python
