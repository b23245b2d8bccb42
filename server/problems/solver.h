// From the message that states a problem to the kernel that solves it. This folder is the only
// part of the server that names problems.
#pragma once

#include <functional>
#include <memory>

#include "absl/status/statusor.h"
#include "crossjoin/v1/problem.pb.h"
#include "kernels/matrix.h"
#include "kernels/optimize/problem.h"

namespace crossjoin {

struct Solver {
  std::shared_ptr<const Problem> problem;

  // Writes out a solution, and returns its cost. `stop` cuts optional extras short.
  std::function<double(const Incumbent& best, const StopCheck& stop, v1::Solution& solution)>
      describe;

  // The objective is the cost times this: -1 for a problem that maximises.
  double sense = 1;
};

absl::StatusOr<Solver> MakeSolver(const v1::Problem& message, const Resources& resources);

absl::StatusOr<Solver> MakeSolver(const v1::KMedoids& message, const Resources& resources);
absl::StatusOr<Solver> MakeSolver(const v1::Knapsack& message, const Resources& resources);
absl::StatusOr<Solver> MakeSolver(const v1::Classification& message, const Resources& resources);

absl::StatusOr<Matrix> ReadMatrix(const v1::Matrix& message, MemoryLease& memory);

}  // namespace crossjoin
