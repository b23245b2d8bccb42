#include "server/tasks/search_mapping.h"

#include <cmath>
#include <memory>
#include <utility>

#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "kernels/status_macros.h"
#include "wire/digest.h"
#include "wire/pieces.h"

namespace crossjoin {
namespace {

constexpr char kCheckpointMagic[] = "crossjoin checkpoint ";
constexpr char kCheckpointVersion[] = "2\n";

// It has no forks, and a problem can tell its subtrees from later ones.
constexpr char kFirstCheckpointVersion[] = "1\n";

void WriteIncumbent(const Incumbent& incumbent, v1::Incumbent& message) {
  message.set_cost(incumbent.cost);
  message.mutable_choice()->Assign(incumbent.choice.begin(), incumbent.choice.end());
}

absl::StatusOr<Incumbent> ReadIncumbent(const v1::Incumbent& message, const Problem& problem) {
  Incumbent incumbent{message.cost(), {message.choice().begin(), message.choice().end()}};
  if (std::isnan(incumbent.cost)) return ForeignShard();
  CJ_RETURN_IF_ERROR(problem.Check(incumbent));
  return incumbent;
}

void WriteSubtree(const Subtree& subtree, v1::Subtree& message) {
  message.set_bound(subtree.bound);
  AppendPieces(subtree.state, *message.mutable_state());
  for (const std::string& answer : subtree.answers) message.add_answer_sizes(answer.size());
  AppendPieces(absl::StrJoin(subtree.answers, ""), *message.mutable_answers());
}

absl::StatusOr<Subtree> ReadSubtree(const v1::Subtree& message) {
  if (std::isnan(message.bound())) return ForeignShard();
  Subtree subtree{message.bound(), absl::StrJoin(message.state(), "")};
  const std::string answers = absl::StrJoin(message.answers(), "");
  absl::string_view rest = answers;
  for (const uint64_t size : message.answer_sizes()) {
    if (size > rest.size()) return ForeignShard();
    subtree.answers.emplace_back(rest.substr(0, size));
    rest.remove_prefix(size);
  }
  return subtree;
}

// A ShardResult and a Checkpoint have these fields in common.
template <typename Findings, typename Message>
void WriteFindings(const Findings& findings, Message& message) {
  WriteIncumbent(findings.best, *message.mutable_best());
  for (const Subtree& subtree : findings.open) WriteSubtree(subtree, *message.add_open());
  message.set_closed_bound(findings.closed_bound);
  message.set_work(findings.work);
}

template <typename Findings, typename Message>
absl::StatusOr<Findings> ReadFindings(const Message& message, const Problem& problem) {
  Findings findings;
  CJ_ASSIGN_OR_RETURN(findings.best, ReadIncumbent(message.best(), problem));
  for (const v1::Subtree& subtree : message.open()) {
    CJ_ASSIGN_OR_RETURN(findings.open.emplace_back(), ReadSubtree(subtree));
  }
  findings.closed_bound = message.closed_bound();
  findings.work = message.work();
  if (std::isnan(findings.closed_bound) || std::isnan(findings.work)) return ForeignShard();
  return findings;
}

}  // namespace

void WriteShard(const Shard& shard, v1::Shard& message) {
  WriteSubtree(shard.subtree, *message.mutable_subtree());
  WriteIncumbent(shard.incumbent, *message.mutable_incumbent());
  message.set_budget(shard.budget);
  if (shard.part.has_value()) message.set_part(shard.part->index);
}

absl::StatusOr<Shard> ReadShard(const v1::Shard& message, const Problem& problem) {
  if (message.budget() == 0 || message.budget() > Search::kMaxBudget) {
    return Invalid("a shard's budget must be from 1 to ", Search::kMaxBudget);
  }
  Shard shard{.budget = message.budget()};
  CJ_ASSIGN_OR_RETURN(shard.subtree, ReadSubtree(message.subtree()));
  CJ_ASSIGN_OR_RETURN(shard.incumbent, ReadIncumbent(message.incumbent(), problem));
  if (message.has_part()) {
    shard.part = {message.part(),
                  std::make_shared<std::string>(std::exchange(shard.subtree.state, {}))};
  }
  return shard;
}

void WriteShardResult(const ShardResult& result, v1::ShardResult& message) {
  WriteFindings(result, message);
  AppendPieces(result.answer, *message.mutable_answer());
}

absl::StatusOr<ShardResult> ReadShardResult(const v1::ShardResult& message,
                                            const Problem& problem) {
  CJ_ASSIGN_OR_RETURN(ShardResult result, ReadFindings<ShardResult>(message, problem));
  result.answer = absl::StrJoin(message.answer(), "");
  return result;
}

std::string WriteCheckpoint(const Checkpoint& checkpoint, const std::string& job_digest) {
  v1::SearchState state;
  state.set_job_digest(job_digest);
  WriteFindings(checkpoint, state);
  for (const Shard& shard : checkpoint.running) WriteShard(shard, *state.add_running());
  state.set_merged(checkpoint.merged);
  const std::string body = state.SerializeAsString();
  return absl::StrCat(kCheckpointMagic, kCheckpointVersion, Sha256(body), body);
}

absl::StatusOr<Checkpoint> ReadCheckpoint(absl::string_view bytes, const std::string& job_digest,
                                          const Problem& problem) {
  if (!absl::ConsumePrefix(&bytes, kCheckpointMagic)) {
    return Invalid("the checkpoint is damaged, or is not one of crossjoin's");
  }
  if (!absl::ConsumePrefix(&bytes, kCheckpointVersion) &&
      !absl::ConsumePrefix(&bytes, kFirstCheckpointVersion)) {
    return Invalid("the checkpoint is damaged, or comes from a later version of crossjoin");
  }
  const absl::string_view body = absl::ClippedSubstr(bytes, kDigestBytes);
  v1::SearchState state;
  if (bytes.substr(0, kDigestBytes) != Sha256(body) ||
      !state.ParseFromArray(body.data(), static_cast<int>(body.size()))) {
    return Invalid("the checkpoint is damaged: its checksum does not match");
  }
  if (state.job_digest() != job_digest) {
    return Invalid("the checkpoint was made for another job: other data or other settings");
  }
  CJ_ASSIGN_OR_RETURN(Checkpoint checkpoint, ReadFindings<Checkpoint>(state, problem));
  for (const v1::Shard& shard : state.running()) {
    const bool after_a_fork =
        !checkpoint.running.empty() && checkpoint.running.back().subtree.awaits_parts();
    if (shard.has_part() || after_a_fork) return ForeignShard();
    CJ_ASSIGN_OR_RETURN(checkpoint.running.emplace_back(), ReadShard(shard, problem));
  }
  checkpoint.merged = state.merged();
  return checkpoint;
}

}  // namespace crossjoin
