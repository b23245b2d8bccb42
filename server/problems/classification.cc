#include <algorithm>

#include "kernels/optimize/classify/classify.h"
#include "kernels/status_macros.h"
#include "server/problems/solver.h"
#include "wire/model_mapping.h"
#include "wire/space_mapping.h"

namespace crossjoin {

absl::StatusOr<Solver> MakeSolver(const v1::Classification& message, const Resources& resources) {
  const v1::ModelKind kind = message.kind();
  if (kind == v1::MODEL_KIND_UNSPECIFIED || !v1::ModelKind_IsValid(kind)) {
    return Invalid("the request names no kind of model");
  }
  classify::Input input{.features = ReadDecimals(message.features()),
                        .labels = {message.labels().begin(), message.labels().end()},
                        .kind = static_cast<classify::Kind>(kind - v1::MODEL_KIND_LINEAR),
                        .degree = std::max(message.degree(), 1U),
                        .pieces = message.pieces(),
                        .hyperplane_rules = message.hyperplane_rules(),
                        .weights = {message.weights().begin(), message.weights().end()}};
  if (message.has_splits()) input.splits = message.splits();
  if (message.has_depth()) input.depth = message.depth();
  CJ_ASSIGN_OR_RETURN(const std::shared_ptr<const classify::Classifier> problem,
                      classify::Classifier::Create(input, resources));
  const auto describe = [problem, kind](const Incumbent& best, v1::Solution& solution) {
    const classify::Fit fit = problem->Describe(best);
    WriteModel(fit.model, *solution.mutable_model());
    solution.mutable_model()->set_kind(kind);
    return static_cast<double>(fit.errors);
  };
  return Solver{problem, describe, "fewest errors", problem->unit()};
}

}  // namespace crossjoin
