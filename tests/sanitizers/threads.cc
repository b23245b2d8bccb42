// Lets ThreadSanitizer follow the real programs, whose system libraries are not instrumented.
//
// Abseil's mutex is wrapped: each function below replaces the library's, for gRPC too, and tells
// the sanitizer what order it imposes. TBB cannot be wrapped, so its threads are turned off.

#include <dlfcn.h>

#include "absl/synchronization/mutex.h"
#include "kernels/threading.h"
#include "tbb/global_control.h"

extern "C" {
void __tsan_acquire(void* address);
void __tsan_release(void* address);
void AnnotateIgnoreReadsBegin(const char* file, int line);
void AnnotateIgnoreReadsEnd(const char* file, int line);

// Accesses within those libraries go unchecked, since their atomics cannot be seen.
// gRPC may leave a thread unjoined at exit.
const char* __tsan_default_options() {
  return "ignore_noninstrumented_modules=1 report_thread_leaks=0";
}
}

namespace {

const bool kWithoutTbb = crossjoin::without_tbb = true;
const tbb::global_control kOneThread(tbb::global_control::max_allowed_parallelism, 1);

// Lives for one call into the library, which may run other threads' conditions under their lock.
class Handover {
 public:
  Handover(const void* released, const void* acquired) : acquired_(acquired) {
    if (released != nullptr) __tsan_release(const_cast<void*>(released));
    AnnotateIgnoreReadsBegin("", 0);
  }
  ~Handover() {
    AnnotateIgnoreReadsEnd("", 0);
    if (acquired_ != nullptr) __tsan_acquire(const_cast<void*>(acquired_));
  }

 private:
  const void* acquired_;
};

// Calls the library's own version of the function that called this.
template <typename Result, int kCaller, typename... Arguments>
[[gnu::noinline]] Result CallOriginal(const void* released, const void* acquired,
                                      Arguments... arguments) {
  static void* const original = [](void* caller) {
    Dl_info found;
    dladdr(caller, &found);
    return dlsym(RTLD_NEXT, found.dli_sname);
  }(__builtin_return_address(0));
  const Handover handover(released, acquired);
  return reinterpret_cast<Result (*)(Arguments...)>(original)(arguments...);
}

}  // namespace

// NOLINTBEGIN(clang-diagnostic-thread-safety*): the library does the locking.
namespace absl {
ABSL_NAMESPACE_BEGIN

void Mutex::Lock() { CallOriginal<void, __LINE__>(nullptr, this, this); }
void Mutex::Unlock() { CallOriginal<void, __LINE__>(this, nullptr, this); }
void Mutex::ReaderLock() { CallOriginal<void, __LINE__>(nullptr, this, this); }
void Mutex::ReaderUnlock() { CallOriginal<void, __LINE__>(this, nullptr, this); }
bool Mutex::TryLock() { return CallOriginal<bool, __LINE__>(nullptr, this, this); }
void Mutex::LockWhen(const Condition& cond) {
  CallOriginal<void, __LINE__>(nullptr, this, this, &cond);
}
bool Mutex::LockWhenWithDeadline(const Condition& cond, Time deadline) {
  return CallOriginal<bool, __LINE__>(nullptr, this, this, &cond, deadline);
}
void Mutex::Await(const Condition& cond) { CallOriginal<void, __LINE__>(this, this, this, &cond); }
bool Mutex::AwaitWithDeadline(const Condition& cond, Time deadline) {
  return CallOriginal<bool, __LINE__>(this, this, this, &cond, deadline);
}
void CondVar::Wait(Mutex* mu) { CallOriginal<void, __LINE__>(mu, mu, this, mu); }
bool CondVar::WaitWithDeadline(Mutex* mu, Time deadline) {
  return CallOriginal<bool, __LINE__>(mu, mu, this, mu, deadline);
}

ABSL_NAMESPACE_END
}  // namespace absl
// NOLINTEND(clang-diagnostic-thread-safety*)
