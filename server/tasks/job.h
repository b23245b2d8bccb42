// A job made ready to run its tasks. Threads, workers and Ray all run them through this.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/base/call_once.h"
#include "absl/status/statusor.h"
#include "crossjoin/v1/worker.pb.h"
#include "kernels/optimize/problem.h"
#include "server/problems/solver.h"
#include "server/tasks/listing.h"

namespace crossjoin {

// Immutable and thread-safe.
class Job {
 public:
  // Checks every field of the job. It reserves its memory from `budget`, which outlives it.
  static absl::StatusOr<std::unique_ptr<Job>> Create(v1::Job message, MemoryBudget& budget,
                                                     int threads, const StopCheck& stop);

  // A failure is an outcome too.
  v1::Outcome Run(const v1::Task& task, const RunContext& context) const;

  // The job, as a worker receives it, and its SHA-256.
  const v1::WorkRequest& request() const { return request_; }
  const std::string& digest() const;

  double DeviceWork() const { return solver_.has_value() ? solver_->problem->DeviceWork() : 0; }

  // Whichever the job is.
  const Listing& listing() const { return *listing_; }
  const Solver& solver() const { return *solver_; }

 private:
  explicit Job(MemoryBudget& budget) : memory_(budget) {}

  absl::Status RunInto(const v1::Task& task, const RunContext& context, v1::Outcome& outcome) const;

  MemoryLease memory_;
  v1::WorkRequest request_;
  std::optional<Listing> listing_;
  std::optional<Solver> solver_;
  mutable absl::once_flag digested_;
  mutable std::string digest_;
};

inline absl::Status OutOfMemory() {
  return absl::ResourceExhaustedError("the server ran out of memory");
}

absl::Status StatusOf(const v1::Outcome& outcome);

// Merges one piece of a request into the whole, and reserves what that takes.
absl::Status MergePiece(const google::protobuf::Message& piece, google::protobuf::Message& whole,
                        MemoryLease& memory);

}  // namespace crossjoin
