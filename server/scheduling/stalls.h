// Streams whose clients have stopped reading. When the server is short, such a stream first gives
// up the memory that it has reserved but not used, and after a while its place. Thread-safe.
#pragma once

#include <functional>
#include <list>

#include "absl/functional/function_ref.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "kernels/memory_budget.h"
#include "kernels/stop_check.h"

namespace crossjoin {

class Stalls {
 public:
  class Stream {
   public:
    // The arguments outlive this. `evict` makes a blocked write fail.
    Stream(Stalls& stalls, MemoryLease& memory, const std::function<void()>& evict);
    Stream(const Stream&) = delete;
    Stream& operator=(const Stream&) = delete;
    ~Stream();

    // While `write` blocks, `spare` bytes of the reservation may go to others. This then waits
    // until it has them back. Returns false if the client has gone.
    bool Write(absl::FunctionRef<bool()> write, uint64_t spare, const StopCheck& cancelled);

   private:
    friend class Stalls;

    Stalls& stalls_;
    MemoryLease& memory_;
    const std::function<void()>& evict_;
    std::list<Stream*>::iterator place_;

    absl::Mutex mutex_;
    absl::Time blocked_ ABSL_GUARDED_BY(mutex_) = absl::InfiniteFuture();  // since when
    uint64_t spare_ ABSL_GUARDED_BY(mutex_) = 0;
    uint64_t lent_ ABSL_GUARDED_BY(mutex_) = 0;
  };

  // Each returns whether it freed anything.
  bool Shrink();
  bool EvictOne();

 private:
  absl::Mutex mutex_;
  std::list<Stream*> streams_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace crossjoin
