// Long loops within a shard: idle threads may help, and a stop is noticed.
#pragma once

#include <algorithm>
#include <cstddef>

#include "kernels/stop_check.h"
#include "kernels/threading.h"

namespace crossjoin {

// Calls body(first, count) for runs of `run` that cover 0 to `size` - 1, in any order. `work` is
// about the whole loop's, in nanoseconds; a short one stays on this thread.
template <typename Body>
void ForEachRun(size_t size, size_t run, double work, const Body& body) {
  constexpr double kWorthThreads = 3e5;
  const auto one = [&](size_t first) { body(first, std::min(run, size - first)); };
  if (work < kWorthThreads || size <= run) {
    for (size_t first = 0; first < size; first += run) one(first);
    return;
  }
  // A thread that waits here must not start another shard.
  Isolated([&] { ParallelFor(size, run, one); });
}

// Polls a stop check only after every few thousand small steps. Not thread-safe.
class SparingStop {
 public:
  explicit SparingStop(const StopCheck& stop) : stop_(stop) {}

  bool After(size_t steps) {
    constexpr size_t kBetweenPolls = 4096;
    steps_ += steps;
    if (steps_ < kBetweenPolls) return false;
    steps_ = 0;
    return stop_();
  }

 private:
  const StopCheck& stop_;
  size_t steps_ = 0;
};

}  // namespace crossjoin
