// What a task's linear parts can do without a walk.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "kernels/optimize/best_rows/best_rows.h"
#include "kernels/optimize/best_rows/best_sets.h"
#include "kernels/score/formula/linear.h"
#include "kernels/score/pass.h"
#include "kernels/score/walk/symmetry.h"
#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

class LinearPass final : public Pass {
 public:
  LinearPass(Task task, std::unique_ptr<best_rows::BestRows> sets)
      : task_(std::move(task)), sets_(std::move(sets)) {}

  absl::StatusOr<ShardResult> Run(const Shard& shard, const RunContext& context) const override {
    return sets_->Run(shard, context);
  }
  absl::Status Check(const Incumbent& incumbent) const override { return sets_->Check(incumbent); }
  void Absorb(Incumbent found, Incumbent& best) const override {
    sets_->Absorb(std::move(found), best);
  }
  bool Closes(double bound, const Incumbent& best) const override {
    return sets_->Closes(bound, best);
  }
  uint64_t SubtreeBytes() const override { return sets_->SubtreeBytes(); }

  Findings FindingsOf(const Incumbent& best) const override {
    Findings findings;
    for (const best_rows::ScoredRow& found : sets_->Describe(best)) {
      Leader& leader = findings.leaders.emplace_back();
      for (const uint64_t cell : found.row) {
        leader.items.push_back(task_.items.FirstAt(leader.items.size()) + cell);
      }
      leader.scores = {*task_.formulas->Evaluate(task_.scores, leader.items)[0]};
    }
    return findings;
  }

 private:
  const Task task_;
  const std::unique_ptr<best_rows::BestRows> sets_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Pass>> MakeLinearPass(const Task& task, uint32_t top,
                                                     MemoryLease& memory, int threads) {
  constexpr double kMostWalked = 1e10;
  const Family family = task.space.spec().family;
  if (!task.prune || !task.fuses() || !task.lexicographic || family == Family::kDerangements ||
      task.space.count() == 0 || top > best_rows::kMaxTopCells / (task.items.max_k + 1)) {
    return nullptr;
  }
  std::optional<LinearScore> score =
      Linearity(*task.formulas, task.items.count).AsScore(task.scores[0]);
  if (!score.has_value()) return nullptr;

  best_rows::SetProblem problem{
      .rules = task.rules,
      .scores = score->weights,
      .top = top,
      .ordered = family == Family::kPermutations,
      .cost_of = [unit = score->unit, constant = score->constant](Wide sum) {
        return CostOf(FromWide(sum) * unit + constant);
      }};
  if (task.size.has_value()) problem.rules.drawing.min_k = problem.rules.drawing.max_k = *task.size;
  for (uint32_t& copies : problem.rules.drawing.copies) {
    copies = std::min(copies, std::max(problem.rules.drawing.max_k, 1U));
  }

  // That search can try any other condition only on whole rows, where a walk would prune by it.
  if (task.where.has_value()) {
    if (task.rules.empty() || problem.ordered || task.space.count() < kMostWalked) return nullptr;
    problem.accepts = [formulas = task.formulas, where = *task.where](Path row) {
      return formulas->Evaluate({where}, row)[0] == 1;
    };
  }
  CJ_ASSIGN_OR_RETURN(auto sets, best_rows::MakeBestSets(std::move(problem), {memory, threads}));
  return std::make_unique<LinearPass>(task, std::move(sets));
}

// With two alternatives, |A or B| = |A| + |B| - |A and B|.
std::optional<BigInt> CountWithoutWalk(const Task& task, MemoryLease& memory,
                                       const StopCheck& stop) {
  if (task.rules.empty() && !task.where.has_value()) {
    return task.sampled ? std::nullopt : task.rows->Count(memory, stop);
  }
  if (!task.fuses()) return std::nullopt;
  std::vector<std::vector<SumRule>> terms = {task.rules.sums};
  if (task.where.has_value()) {
    terms = Linearity(*task.formulas, task.items.count).Alternatives(task.rules.sums, *task.where);
    if (terms.empty()) return std::nullopt;
    terms.push_back(terms[0]);
    for (const SumRule& rule : terms[1]) AddSum(terms[2], rule);
  }
  BigInt count;
  for (size_t term = 0; term < terms.size(); ++term) {
    Rules rules = task.rules;
    rules.sums = terms[term];
    const auto filter = MakeConstrained(task.space, std::move(rules), memory);
    const std::optional<BigInt> rows = filter.ok() ? (*filter)->Count(memory, stop) : std::nullopt;
    if (!rows.has_value()) return std::nullopt;
    count += term == 2 ? BigInt(-*rows) : *rows;
  }
  return count;
}

}  // namespace crossjoin::score
