#include "server/tasks/job.h"

#include <utility>

#include "kernels/status_macros.h"
#include "server/tasks/range_shard.h"
#include "server/tasks/search_mapping.h"
#include "wire/digest.h"

namespace crossjoin {
namespace {

// Protobuf cannot serialise 2 GiB.
constexpr size_t kMaxJobBytes = size_t{3} << 29;

}  // namespace

absl::StatusOr<std::unique_ptr<Job>> Job::Create(v1::Job message, MemoryBudget& budget, int threads,
                                                 const StopCheck& stop) {
  if (message.ByteSizeLong() > kMaxJobBytes) {
    return Invalid("a request may have at most ", kMaxJobBytes >> 20, " MiB");
  }
  std::unique_ptr<Job> job(new Job(budget));
  CJ_RETURN_IF_ERROR(job->memory_.Require("the request", message.SpaceUsedLong()));
  const v1::Job& kept = *job->request_.mutable_job() = std::move(message);
  const Resources resources{job->memory_, threads, stop};
  if (kept.has_space()) {
    CJ_ASSIGN_OR_RETURN(job->listing_, Listing::Create(kept.space(), resources));
  } else {
    CJ_ASSIGN_OR_RETURN(job->solver_, MakeSolver(kept.problem(), resources));
  }
  return job;
}

const std::string& Job::digest() const {
  absl::call_once(digested_, [this] { digest_ = Sha256(request_.job().SerializeAsString()); });
  return digest_;
}

absl::Status Job::RunInto(const v1::Task& task, const RunContext& context,
                          v1::Outcome& outcome) const {
  if (task.has_stretch() && listing_.has_value()) {
    return RunRangeShard(*listing_, task.stretch(), context.stop, *outcome.mutable_rows());
  }
  if (!task.has_shard() || !solver_.has_value() ||
      (task.sequel() && !solver_->postprocess.has_value())) {
    return Invalid("the task does not suit the job");
  }
  const Problem& problem = task.sequel() ? *solver_->postprocess->problem : *solver_->problem;
  CJ_ASSIGN_OR_RETURN(const Shard shard, ReadShard(task.shard(), problem));
  CJ_ASSIGN_OR_RETURN(const ShardResult result, problem.Run(shard, context));
  WriteShardResult(result, *outcome.mutable_shard());
  return absl::OkStatus();
}

v1::Outcome Job::Run(const v1::Task& task, const RunContext& context) const {
  v1::Outcome outcome;
  outcome.set_id(task.id());
  absl::Status status;
  try {
    status = RunInto(task, context, outcome);
  } catch (const std::bad_alloc&) {
    status = OutOfMemory();
  }
  if (!status.ok()) {
    outcome.mutable_failure()->set_code(static_cast<int>(status.code()));
    outcome.mutable_failure()->set_message(std::string(status.message()));
  }
  return outcome;
}

absl::Status StatusOf(const v1::Outcome& outcome) {
  return {static_cast<absl::StatusCode>(outcome.failure().code()), outcome.failure().message()};
}

absl::Status MergePiece(const google::protobuf::Message& piece, google::protobuf::Message& whole,
                        MemoryLease& memory) {
  // A repeated field doubles its room as it grows.
  CJ_RETURN_IF_ERROR(memory.Require("the next piece of the request", 2 * piece.SpaceUsedLong()));
  whole.MergeFrom(piece);
  return absl::OkStatus();
}

}  // namespace crossjoin
