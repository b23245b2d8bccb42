// Two ways to have threads. Both are thread-safe.
#pragma once

#include <functional>
#include <memory>

#include "absl/functional/function_ref.h"

namespace crossjoin {

inline constexpr int kMaxThreads = 1024;

// See ThreadPool, whose methods these are.
class Threads {
 public:
  virtual ~Threads() = default;
  virtual void RunHere(absl::FunctionRef<void()> work) = 0;
  virtual void Enqueue(std::function<void()> work) = 0;
};

// In an arena of TBB's, so that idle threads help with the parallel loops of others.
std::unique_ptr<Threads> MakeArena(int threads);

// Of the standard library alone; see kernels/threading.h.
std::unique_ptr<Threads> MakePlainThreads(int threads);

}  // namespace crossjoin
