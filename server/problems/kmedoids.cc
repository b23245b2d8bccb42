#include "kernels/optimize/kmedoids/kmedoids.h"

#include <cmath>
#include <utility>

#include "kernels/optimize/kmedoids/silhouette.h"
#include "kernels/status_macros.h"
#include "server/problems/solver.h"
#include "wire/metric_mapping.h"

namespace crossjoin {
namespace {

absl::StatusOr<kmedoids::SparseCosts> ReadSparseCosts(const v1::SparseCosts& message,
                                                      MemoryLease& memory) {
  const int size = message.pair_costs_size();
  if (message.pair_points_size() != size || message.pair_candidates_size() != size) {
    return Invalid("the sparse costs have ", message.pair_points_size(), " points, ",
                   message.pair_candidates_size(), " candidates and ", size,
                   " costs for their pairs");
  }
  CJ_RETURN_IF_ERROR(memory.Require("the costs", size * sizeof(kmedoids::SparseCosts::Pair)));
  kmedoids::SparseCosts sparse{message.points(), message.candidates()};
  sparse.pairs.reserve(size);
  for (int at = 0; at < size; ++at) {
    sparse.pairs.push_back(
        {message.pair_points(at), message.pair_candidates(at), message.pair_costs(at)});
  }
  return sparse;
}

absl::StatusOr<kmedoids::Input> ReadKMedoids(const v1::KMedoids& message, MemoryLease& memory) {
  kmedoids::Input input;
  input.weights.assign(message.weights().begin(), message.weights().end());
  input.k = message.k();
  input.required.assign(message.required().begin(), message.required().end());
  input.start.assign(message.start().begin(), message.start().end());
  input.method = message.exhaustive() ? kmedoids::Method::kExhaustive : kmedoids::Method::kBounded;
  input.categorical.assign(message.categorical().begin(), message.categorical().end());
  input.ranges.assign(message.ranges().begin(), message.ranges().end());
  CJ_ASSIGN_OR_RETURN(input.metric, ReadMetric(message.metric()));
  CJ_ASSIGN_OR_RETURN(input.data, ReadMatrix(message.data(), memory));
  CJ_ASSIGN_OR_RETURN(input.candidates, ReadMatrix(message.candidates(), memory));
  CJ_ASSIGN_OR_RETURN(input.sparse, ReadSparseCosts(message.sparse(), memory));
  if (message.has_candidates() && input.candidates.rows == 0) {
    return Invalid("there are no candidates");
  }
  return input;
}

absl::StatusOr<Postprocess> SilhouetteOf(const std::shared_ptr<const kmedoids::KMedoids>& problem,
                                         const Resources& resources) {
  CJ_ASSIGN_OR_RETURN(const std::shared_ptr<const Problem> silhouette,
                      kmedoids::MakeSilhouetteProblem(problem->input(), resources));
  return Postprocess{
      "silhouette", silhouette,
      [problem](const Incumbent& best) { return Incumbent{0, problem->Describe(best).medoids}; },
      [](const std::string& answer, v1::Solution& solution) {
        const double score = kmedoids::SilhouetteIn(answer);
        if (!std::isnan(score)) solution.mutable_clustering()->set_silhouette(score);
      }};
}

}  // namespace

absl::StatusOr<Solver> MakeSolver(const v1::KMedoids& message, const Resources& resources) {
  CJ_ASSIGN_OR_RETURN(kmedoids::Input input, ReadKMedoids(message, resources.memory));
  CJ_ASSIGN_OR_RETURN(const std::shared_ptr<const kmedoids::KMedoids> problem,
                      kmedoids::KMedoids::Create(std::move(input), resources));
  Solver solver{problem, [problem](const Incumbent& best, v1::Solution& solution) {
                  const kmedoids::Clustering found = problem->Describe(best);
                  v1::Clustering& out = *solution.mutable_clustering();
                  out.mutable_medoids()->Assign(found.medoids.begin(), found.medoids.end());
                  out.mutable_labels()->Assign(found.labels.begin(), found.labels.end());
                  return found.cost;
                }};
  if (message.silhouette() && kmedoids::HasSilhouette(problem->input(), message.k())) {
    CJ_ASSIGN_OR_RETURN(solver.postprocess, SilhouetteOf(problem, resources));
  }
  return solver;
}

}  // namespace crossjoin
