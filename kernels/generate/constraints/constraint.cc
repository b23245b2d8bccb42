#include "kernels/generate/constraints/constraint.h"

namespace crossjoin {

absl::StatusOr<Conjunction> Conjunction::Of(const Rules& rules, MemoryLease& memory) {
  Conjunction all;
  for (const SumRule& sum : rules.sums) {
    CJ_ASSIGN_OR_RETURN(all.constraints_.emplace_back(),
                        MakeSumConstraint(rules.drawing, sum, memory));
  }
  for (const QuotaRule& quota : rules.quotas) {
    all.constraints_.push_back(MakeQuotaConstraint(rules.drawing, quota));
  }
  if (!rules.counts.empty()) {
    all.constraints_.push_back(MakeCountConstraint(rules.drawing, rules.counts));
  }
  if (!rules.conflicts.empty()) {
    all.constraints_.push_back(MakeConflictConstraint(rules.drawing, rules.conflicts));
  }
  return all;
}

Conjunction::Conjunction(const Conjunction& other) : placed_(other.placed_) {
  for (const auto& constraint : other.constraints_) constraints_.push_back(constraint->Copy());
}

Verdict Conjunction::Judge(absl::Span<const OpenDraw> open) {
  if (!Possible(open)) return Verdict::kNone;
  uncertain_.clear();
  for (const auto& constraint : constraints_) {
    if (!open.empty() && !constraint->Certain(open)) uncertain_.push_back(constraint.get());
  }
  return uncertain_.empty() ? Verdict::kAll : Verdict::kSome;
}

}  // namespace crossjoin
