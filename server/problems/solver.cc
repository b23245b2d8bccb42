#include "server/problems/solver.h"

#include "kernels/status_macros.h"

namespace crossjoin {

absl::StatusOr<Solver> MakeSolver(const v1::Problem& message, const Resources& resources) {
  switch (message.kind_case()) {
    case v1::Problem::kKmedoids:
      return MakeSolver(message.kmedoids(), resources);
    case v1::Problem::kKnapsack:
      return MakeSolver(message.knapsack(), resources);
    case v1::Problem::kClassification:
      return MakeSolver(message.classification(), resources);
    case v1::Problem::kBestRows:
      return MakeSolver(message.best_rows(), resources);
    case v1::Problem::kReduce:
      return MakeSolver(message.reduce(), resources);
    default:
      return Invalid("the request names no problem");
  }
}

absl::StatusOr<Matrix> ReadMatrix(const v1::Matrix& message, MemoryLease& memory) {
  const size_t size = message.values_size();
  const size_t columns = message.columns();
  if (columns == 0 ? size > 0 : size % columns != 0) {
    return Invalid("a matrix of ", columns, " columns cannot have ", size, " values");
  }
  CJ_RETURN_IF_ERROR(memory.Require("the data", size * sizeof(double)));
  return Matrix{columns == 0 ? 0 : size / columns,
                columns,
                {message.values().begin(), message.values().end()}};
}

}  // namespace crossjoin
