#include "kernels/optimize/kmedoids/kmedoids.h"

#include <cmath>
#include <utility>

#include "kernels/optimize/kmedoids/assign.h"
#include "kernels/status_macros.h"
#include "server/problems/solver.h"
#include "wire/metric_mapping.h"

namespace crossjoin {

absl::StatusOr<Solver> MakeSolver(const v1::KMedoids& message, const Resources& resources) {
  kmedoids::Input input{
      .weights = {message.weights().begin(), message.weights().end()},
      .k = message.k(),
      .required = {message.required().begin(), message.required().end()},
      .method = message.exhaustive() ? kmedoids::Method::kExhaustive : kmedoids::Method::kBounded};
  CJ_ASSIGN_OR_RETURN(input.metric, ReadMetric(message.metric()));
  CJ_ASSIGN_OR_RETURN(input.data, ReadMatrix(message.data(), resources.memory));
  CJ_ASSIGN_OR_RETURN(const std::shared_ptr<const kmedoids::KMedoids> problem,
                      kmedoids::KMedoids::Create(std::move(input), resources));
  return Solver{problem, [problem, silhouette = message.silhouette()](
                             const Incumbent& best, const StopCheck& stop, v1::Solution& solution) {
                  const kmedoids::Clustering found = problem->Describe(best);
                  v1::Clustering& out = *solution.mutable_clustering();
                  out.mutable_medoids()->Assign(found.medoids.begin(), found.medoids.end());
                  out.mutable_labels()->Assign(found.labels.begin(), found.labels.end());
                  const double score = silhouette ? Silhouette(problem->input(), found, stop) : NAN;
                  if (!std::isnan(score)) out.set_silhouette(score);
                  return found.cost;
                }};
}

}  // namespace crossjoin
