// The server's compute threads, and each job's fair share of them.
#pragma once

#include <functional>
#include <memory>
#include <utility>

#include "absl/functional/function_ref.h"
#include "kernels/threading.h"
#include "server/scheduling/threads.h"

namespace crossjoin {

// Thread-safe.
class ThreadPool {
 public:
  // `plain` threads do without TBB; see kernels/threading.h.
  explicit ThreadPool(int threads, bool plain = without_tbb)
      : count_(threads), threads_(plain ? MakePlainThreads(threads) : MakeArena(threads)) {}

  int threads() const { return count_; }

  // Runs `work` on the calling thread; its parallel loops get the help of idle pool threads.
  void RunHere(absl::FunctionRef<void()> work) { threads_->RunHere(work); }

  // First come, first served.
  void Enqueue(std::function<void()> work) { threads_->Enqueue(std::move(work)); }

 private:
  const int count_;
  std::unique_ptr<Threads> threads_;
};

// Calls `step` on the pool for as long as it finds work. A thread goes to the back of the pool's
// queue after every step, so jobs take turns. Thread-safe.
class Lane {
 public:
  // `step` does one task, or returns false if there is none.
  Lane(ThreadPool& pool, std::function<bool()> step);
  Lane(const Lane&) = delete;
  Lane& operator=(const Lane&) = delete;

  // Waits for the steps that are running; no more begin.
  ~Lane();

  // Call this after adding a task.
  void Wake();

 private:
  struct State;
  static void Work(const std::shared_ptr<State>& state);

  std::shared_ptr<State> state_;
};

}  // namespace crossjoin
