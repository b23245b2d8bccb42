// The solvers' few uses of TBB. A forked child has none of its parent's threads, and may have been
// forked while they held TBB's locks, so there it can all be turned off.
#pragma once

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <cstddef>

namespace crossjoin {

// Set it before any solver runs. Loops then stay on their own thread.
inline std::atomic<bool> without_tbb = false;

// Runs `work` so that a thread that waits within it picks up no unrelated task.
template <typename Work>
auto Isolated(const Work& work) {
  return without_tbb ? work() : tbb::this_task_arena::isolate(work);
}

// Calls `body` with 0, step, 2 step and so on below `end`, in any order.
template <typename Body>
void ParallelFor(size_t end, size_t step, const Body& body) {
  if (!without_tbb) return tbb::parallel_for(size_t{0}, end, step, body);
  for (size_t first = 0; first < end; first += step) body(first);
}

}  // namespace crossjoin
