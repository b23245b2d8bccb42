// The solves and counts that clients wait for, and the last few that have ended. Thread-safe.
#pragma once

#include <atomic>
#include <functional>
#include <list>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/synchronization/mutex.h"
#include "crossjoin/v1/jobs.pb.h"
#include "kernels/algebra/big_int.h"
#include "server/scheduling/runtime.h"

namespace crossjoin {

class AttachedSolves {
 public:
  using Output = std::function<bool(const v1::SolveResponse&)>;

  explicit AttachedSolves(Runtime& runtime) : runtime_(runtime) {}

  // Writes progress, checkpoints and then the result.
  absl::Status Run(v1::SolveRequest request, const Output& write, const StopCheck& cancelled);

  // Lists a count for as long as it runs. `count` reports how much is done, from 0 to 1.
  using Fraction = std::function<void(double)>;
  absl::StatusOr<BigInt> Watch(absl::FunctionRef<absl::StatusOr<BigInt>(const Fraction&)> count);

  // Asks for the best so far.
  absl::Status Stop(const std::string& id);

  // The newest first.
  std::vector<v1::Operation> List() const;

 private:
  struct Entry {
    v1::Operation operation;
    std::atomic<bool> stopped = false;
  };

  absl::StatusOr<v1::Result> Solve(Entry& entry, v1::SolveRequest request, const Output& write,
                                   const StopCheck& cancelled);

  Runtime& runtime_;
  mutable absl::Mutex mutex_;
  std::list<Entry> entries_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace crossjoin
