#include "kernels/score/rounds.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "absl/synchronization/mutex.h"
#include "absl/types/span.h"
#include "kernels/optimize/state_codec.h"
#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

// One pass, whose incumbents are its own.
class SingleRound final : public Scoring {
 public:
  SingleRound(RoundPlan plan, std::unique_ptr<Pass> pass)
      : plan_(std::move(plan)), pass_(std::move(pass)) {}

  absl::StatusOr<ShardResult> Run(const Shard& shard, const RunContext& context) const override {
    return pass_->Run(shard, context);
  }
  absl::Status Check(const Incumbent& incumbent) const override { return pass_->Check(incumbent); }
  Incumbent Hint(const Incumbent& best) const override { return pass_->Hint(best); }
  void Absorb(Incumbent found, Incumbent& best) const override {
    pass_->Absorb(std::move(found), best);
  }
  bool Closes(double bound, const Incumbent& best) const override {
    return pass_->Closes(bound, best);
  }
  bool NextRound(Incumbent& best) const override { return pass_->NextRound(best); }
  double TotalWork() const override { return pass_->TotalWork(); }
  uint64_t SubtreeBytes() const override { return pass_->SubtreeBytes(); }
  Answer Describe(const Incumbent& best) const override {
    return plan_.describe({}, pass_->FindingsOf(best));
  }

 private:
  const RoundPlan plan_;
  const std::unique_ptr<Pass> pass_;
};

// An incumbent of several rounds.
struct Progress {
  static std::optional<Progress> In(const Incumbent& incumbent) {
    Progress progress;
    absl::Span<const uint32_t> words = incumbent.choice;
    if (words.empty()) return progress;
    const std::optional<absl::string_view> bytes = TakeBytes(words);
    if (!bytes || !UnpackFields(*bytes, progress.round, progress.finished, progress.settled_cost,
                                progress.settled, progress.own.cost)) {
      return std::nullopt;
    }
    progress.own.choice.assign(words.begin(), words.end());
    return progress;
  }

  uint32_t round = 0;
  uint32_t finished = 0;
  double settled_cost = kInfinity;
  std::string settled;  // packed findings
  Incumbent own;        // of the round's pass
};

class Rounds final : public Scoring {
 public:
  Rounds(RoundPlan plan, std::unique_ptr<Pass> first)
      : plan_(std::move(plan)), pass_(std::move(first)) {}

  absl::StatusOr<ShardResult> Run(const Shard& shard, const RunContext& context) const override {
    CJ_RETURN_IF_ERROR(Check(shard.incumbent));
    Progress progress = *Progress::In(shard.incumbent);
    CJ_ASSIGN_OR_RETURN(
        ShardResult result,
        PassOf(progress)->Run({shard.subtree, progress.own, shard.budget}, context));
    progress.own = std::move(result.best);
    result.best = IncumbentOf(progress);
    return result;
  }

  absl::Status Check(const Incumbent& incumbent) const override {
    if (incumbent == Incumbent{}) return absl::OkStatus();
    const std::optional<Progress> progress = Progress::In(incumbent);
    const std::shared_ptr<const Pass> pass = progress ? PassOf(*progress) : nullptr;
    return pass != nullptr ? pass->Check(progress->own) : ForeignShard();
  }

  Incumbent Hint(const Incumbent& best) const override {
    Progress progress = *Progress::In(best);
    progress.own = PassOf(progress)->Hint(progress.own);
    return IncumbentOf(progress);
  }

  void Absorb(Incumbent found, Incumbent& best) const override {
    Progress progress = *Progress::In(best);
    Progress offered = *Progress::In(found);
    if (offered.round != progress.round) return;
    PassOf(progress)->Absorb(std::move(offered.own), progress.own);
    best = IncumbentOf(progress);
  }

  bool Closes(double bound, const Incumbent& best) const override {
    const Progress progress = *Progress::In(best);
    return PassOf(progress)->Closes(bound, progress.own);
  }

  std::optional<Round> RoundOf(const Incumbent& best) const override {
    const Progress progress = *Progress::In(best);
    const bool bounded = progress.finished != 0 || plan_.kind == RoundPlan::Kind::kWorsening;
    return Round{plan_.kind == RoundPlan::Kind::kPreparatory ? kInfinity : progress.own.cost,
                 bounded ? kInfinity : -kInfinity};
  }

  bool NextRound(Incumbent& best) const override {
    Progress progress = *Progress::In(best);
    Findings settled = *Findings::Unpack(progress.settled);
    for (Leader& row : PassOf(progress)->FindingsOf(progress.own).leaders) {
      settled.leaders.push_back(std::move(row));
    }
    const Progress next{progress.round + 1,
                        0,
                        std::min(progress.settled_cost, progress.own.cost),
                        settled.Pack(),
                        {}};
    progress.finished = PassOf(next) == nullptr ? 1 : 0;
    best = IncumbentOf(progress.finished != 0 ? progress : next);
    return progress.finished == 0;
  }

  bool Proves(double bound, const Incumbent& best) const override {
    return plan_.kind == RoundPlan::Kind::kPreparatory || bound >= best.cost;
  }

  Answer Describe(const Incumbent& best) const override {
    const Progress progress = *Progress::In(best);
    return plan_.describe(Findings::Unpack(progress.settled)->leaders,
                          PassOf(progress)->FindingsOf(progress.own));
  }

 private:
  Incumbent IncumbentOf(const Progress& progress) const {
    Incumbent incumbent{std::min(progress.settled_cost, progress.own.cost)};
    if (plan_.kind == RoundPlan::Kind::kPreparatory) {
      incumbent.cost = progress.round < 2 ? 0 : std::min(0.0, progress.own.cost);
    }
    AppendBytes(PackFields(progress.round, progress.finished, progress.settled_cost,
                           progress.settled, progress.own.cost),
                incumbent.choice);
    incumbent.choice.insert(incumbent.choice.end(), progress.own.choice.begin(),
                            progress.own.choice.end());
    return incumbent;
  }

  // Null if there is no such round.
  std::shared_ptr<const Pass> PassOf(const Progress& progress) const {
    const absl::MutexLock lock(&mutex_);
    if (progress.round == round_ && progress.settled == settled_) return pass_;
    const std::optional<Findings> settled = Findings::Unpack(progress.settled);
    if (!settled.has_value()) return nullptr;
    absl::StatusOr<std::unique_ptr<Pass>> pass =
        plan_.pass(progress.round, settled->leaders, uncounted_);
    if (!pass.ok() || *pass == nullptr) return nullptr;
    round_ = progress.round;
    settled_ = progress.settled;
    return pass_ = *std::move(pass);
  }

  const RoundPlan plan_;
  mutable MemoryBudget unlimited_{UINT64_MAX / 2, MemoryBudget::WithoutCaches{}};
  mutable MemoryLease uncounted_{unlimited_};

  mutable absl::Mutex mutex_;
  mutable uint32_t round_ ABSL_GUARDED_BY(mutex_) = 0;
  mutable std::string settled_ ABSL_GUARDED_BY(mutex_);
  mutable std::shared_ptr<const Pass> pass_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

absl::StatusOr<std::unique_ptr<Scoring>> InRounds(RoundPlan plan, MemoryLease& memory) {
  CJ_ASSIGN_OR_RETURN(std::unique_ptr<Pass> first, plan.pass(0, {}, memory));
  if (plan.kind == RoundPlan::Kind::kSingle) {
    return std::make_unique<SingleRound>(std::move(plan), std::move(first));
  }
  return std::make_unique<Rounds>(std::move(plan), std::move(first));
}

}  // namespace crossjoin::score
