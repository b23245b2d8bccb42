#include "server/solves/solve_run.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_join.h"
#include "kernels/status_macros.h"
#include "server/tasks/search_mapping.h"

namespace crossjoin {

absl::Status SolveRun::Check(const v1::SolveRequest& request) {
  if (!(request.time_limit_seconds() >= 0)) return Invalid("the time limit must not be negative");
  if (!(request.gap() >= 0 && request.gap() <= 1)) return Invalid("the gap must be from 0 to 1");
  if (!(request.checkpoint_seconds() >= 0)) {
    return Invalid("the time between checkpoints must not be negative");
  }
  return absl::OkStatus();
}

absl::StatusOr<SolveRun> SolveRun::Start(const Job& job, const v1::SolveRequest& request) {
  CJ_RETURN_IF_ERROR(Check(request));
  const double gap = request.gap();
  const std::string checkpoint = absl::StrJoin(request.checkpoint(), "");
  const Problem& problem = *job.solver().problem;
  if (checkpoint.empty()) return SolveRun(job, Search(problem), gap);
  CJ_ASSIGN_OR_RETURN(Checkpoint saved, ReadCheckpoint(checkpoint, job.digest(), problem));
  return SolveRun(job, Search(problem, std::move(saved)), gap);
}

std::optional<QueuedTask> SolveRun::Next() {
  const Shard* shard = (postprocess_.has_value() ? *postprocess_ : search_).Next();
  if (shard == nullptr) return std::nullopt;
  QueuedTask queued{{}, shard->part.has_value() ? shard->part->state : nullptr};
  WriteShard(*shard, *queued.task.mutable_shard());
  queued.task.set_sequel(postprocess_.has_value());
  return queued;
}

absl::Status SolveRun::Merge(const v1::Outcome& outcome) {
  CJ_RETURN_IF_ERROR(StatusOf(outcome));
  Search& search = postprocess_.has_value() ? *postprocess_ : search_;
  if (search.running() == 0) return Invalid("there is no task for this outcome");
  ShardResult result;
  if (outcome.has_shard()) {
    CJ_ASSIGN_OR_RETURN(result,
                        ReadShardResult(outcome.shard(), postprocess_.has_value()
                                                             ? *job_.solver().postprocess->problem
                                                             : problem()));
  } else {
    result.open = {search.oldest().subtree};
  }
  search.Merge(std::move(result));
  return absl::OkStatus();
}

absl::StatusOr<bool> SolveRun::EndSearch() {
  if (!search_.best().exists() && !search_.done()) {
    // Even a root that is stopped at once gives a solution, if one is easy to find.
    while (search_.running() > 0) CJ_RETURN_IF_ERROR(Merge({}));
    CJ_RETURN_IF_ERROR(Merge(job_.Run(Next()->Whole(), {[] { return true; }})));
  }
  const std::optional<Postprocess>& postprocess = job_.solver().postprocess;
  if (!postprocess.has_value() || !search_.best().exists()) return false;
  postprocess_.emplace(*postprocess->problem,
                       Checkpoint{.best = postprocess->begin(search_.best()), .open = {{}}});
  return true;
}

bool SolveRun::WithinGap() const {
  const double cost = search_.best().cost;
  return gap_ > 0 && search_.best().exists() && !problem().RoundOf(search_.best()).has_value() &&
         cost - search_.LowerBound() <= gap_ * std::abs(cost);
}

void SolveRun::Report(v1::Progress& progress) const {
  const double sense = job_.solver().sense;
  progress.set_objective_name(job_.solver().objective);
  if (search_.best().exists()) progress.set_objective(sense * search_.best().cost + 0.0);
  if (const double bound = search_.LowerBound(); std::isfinite(bound)) {
    progress.set_bound(sense * bound + 0.0);
  }
  if (postprocess_.has_value()) {
    progress.set_stage(job_.solver().postprocess->name);
    progress.set_total_work(job_.solver().postprocess->problem->TotalWork());
    progress.set_work(postprocess_->work());
    return;
  }
  progress.set_total_work(problem().TotalWork());
  progress.set_work(search_.work());
  const Problem::Size size = problem().WorstCase();
  progress.set_worst_case_candidates(size.candidates);
  progress.set_worst_case_seconds(size.core_seconds);
}

std::string SolveRun::Save() const { return WriteCheckpoint(search_.Save(), job_.digest()); }

v1::Result SolveRun::Conclude(v1::Verdict interruption) const {
  v1::Result result;
  result.set_verdict(search_.done() ? v1::VERDICT_OPTIMAL
                     : WithinGap()  ? v1::VERDICT_GAP
                                    : interruption);
  const Solver& solver = job_.solver();
  double bound = search_.LowerBound();
  if (search_.best().exists()) {
    const double cost = solver.describe(search_.best(), *result.mutable_solution());
    if (postprocess_.has_value() && postprocess_->done()) {
      solver.postprocess->describe(postprocess_->answer(), *result.mutable_solution());
    }
    result.set_objective(solver.sense * cost + 0.0);
    // The described cost may differ from the search's own in its last digits; or by more, where
    // the solution loses something in being written out.
    const bool faithful = cost - search_.best().cost <= 1e-10 * std::abs(cost);
    if (search_.done() && (!faithful || !problem().Proves(bound, search_.best()))) {
      result.set_verdict(v1::VERDICT_GAP);
    }
    bound = faithful && bound >= search_.best().cost ? cost : std::min(bound, cost);
  } else if (search_.done()) {
    result.set_verdict(v1::VERDICT_INFEASIBLE);
  }
  if (solver.sampled && search_.done()) result.set_verdict(v1::VERDICT_SAMPLED);
  result.set_bound(solver.sense * (solver.sampled ? -kInfinity : bound) + 0.0);
  return result;
}

}  // namespace crossjoin
