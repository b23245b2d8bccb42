#include "server/solves/operation.h"

#include <cmath>

#include "absl/time/clock.h"
#include "wire/digest.h"

namespace crossjoin {
namespace {

constexpr int kMostSamples = 128;

void AddSample(const v1::Progress& progress, v1::History& history) {
  for (auto* series :
       {history.mutable_seconds(), history.mutable_objectives(), history.mutable_bounds()}) {
    if (series->size() < kMostSamples) continue;
    for (int at = 0; at < kMostSamples / 2; ++at) series->Set(at, series->Get(2 * at));
    series->Truncate(kMostSamples / 2);
  }
  history.add_seconds(progress.seconds());
  history.add_objectives(progress.has_objective() ? progress.objective() : NAN);
  history.add_bounds(progress.has_bound() ? progress.bound() : NAN);
}

}  // namespace

double UnixNow() { return absl::ToDoubleSeconds(absl::Now() - absl::UnixEpoch()); }

v1::Operation NewOperation(const v1::Problem& problem) {
  v1::Operation operation;
  operation.set_id(RandomId());
  if (const auto* kind = v1::Problem::descriptor()->FindFieldByNumber(problem.kind_case())) {
    operation.set_kind(kind->name());
  }
  operation.set_state(v1::JOB_STATE_QUEUED);
  operation.set_submit_time(UnixNow());
  return operation;
}

void RecordProgress(const v1::Progress& progress, v1::Operation& operation) {
  operation.set_state(v1::JOB_STATE_RUNNING);
  *operation.mutable_progress() = progress;
  const auto& times = operation.history().seconds();
  if (times.empty() ||
      progress.seconds() - *times.rbegin() >= 2 * progress.seconds() / kMostSamples) {
    AddSample(progress, *operation.mutable_history());
  }
}

void RecordEnd(const absl::StatusOr<v1::Result>& result, v1::Operation& operation) {
  operation.set_done(true);
  operation.set_end_time(UnixNow());
  if (!result.ok()) {
    operation.set_state(absl::IsCancelled(result.status()) ? v1::JOB_STATE_CANCELLED
                                                           : v1::JOB_STATE_FAILED);
    operation.set_error_code(static_cast<int>(result.status().code()));
    operation.set_error(std::string(result.status().message()));
    return;
  }
  operation.set_verdict(result->verdict());
  operation.set_state(result->verdict() == v1::VERDICT_CANCELLED ? v1::JOB_STATE_CANCELLED
                                                                 : v1::JOB_STATE_DONE);
  const std::string objective_name = operation.progress().objective_name();
  v1::Progress& progress = *operation.mutable_progress() = {};
  progress.set_objective_name(objective_name);
  progress.set_seconds(result->seconds());
  if (!result->has_solution()) return;
  progress.set_objective(result->objective());
  if (std::isfinite(result->bound())) progress.set_bound(result->bound());
  AddSample(progress, *operation.mutable_history());
}

}  // namespace crossjoin
