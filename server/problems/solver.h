// From the message that states a problem to the kernel that solves it. This folder is the only
// part of the server that names problems.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "crossjoin/v1/problem.pb.h"
#include "kernels/matrix.h"
#include "kernels/optimize/problem.h"

namespace crossjoin {

// An extra that is computed from the best solution, and is long enough to be shared out too.
struct Postprocess {
  std::string name;
  std::shared_ptr<const Problem> problem;

  // The incumbent that its search starts from.
  std::function<Incumbent(const Incumbent& best)> begin;

  // Adds that search's answer to the solution.
  std::function<void(const std::string& answer, v1::Solution& solution)> describe;
};

struct Solver {
  std::shared_ptr<const Problem> problem;

  // Writes out a solution, and returns its cost.
  std::function<double(const Incumbent& best, v1::Solution& solution)> describe;

  std::string objective = "least cost";  // what people call it
  // The objective is the cost times this: negative for a problem that maximises.
  double sense = 1;

  std::optional<Postprocess> postprocess{};
  bool sampled = false;  // so that it proves nothing
};

absl::StatusOr<Solver> MakeSolver(const v1::Problem& message, const Resources& resources);

absl::StatusOr<Solver> MakeSolver(const v1::KMedoids& message, const Resources& resources);
absl::StatusOr<Solver> MakeSolver(const v1::BestRows& message, const Resources& resources);
absl::StatusOr<Solver> MakeSolver(const v1::Reduce& message, const Resources& resources);
absl::StatusOr<Solver> MakeSolver(const v1::Knapsack& message, const Resources& resources);
absl::StatusOr<Solver> MakeSolver(const v1::Classification& message, const Resources& resources);

absl::StatusOr<Matrix> ReadMatrix(const v1::Matrix& message, MemoryLease& memory);

}  // namespace crossjoin
