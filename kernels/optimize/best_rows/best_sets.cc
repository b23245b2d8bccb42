#include "kernels/optimize/best_rows/best_sets.h"

#include <algorithm>

#include "kernels/optimize/best_rows/variants.h"
#include "kernels/optimize/steps.h"

namespace crossjoin::best_rows {
namespace {

constexpr uint64_t kStepNanoseconds = 40;

// FNV-1a. A branch speaks of positions, so it holds only for the order that it was made in.
uint64_t Fingerprint(const std::vector<uint32_t>& order) {
  uint64_t hash = 14695981039346656037U;
  for (const uint32_t item : order) hash = (hash ^ item) * 1099511628211U;
  return hash;
}

// The search is for sets of items. A set scores the same in any order, and ranks first in ascending
// order, so the best M permutations are among the orders of the best M sets.
class BestSets final : public Stepwise<Branch, BestRows> {
 public:
  BestSets(std::unique_ptr<const SetProblem> problem, std::unique_ptr<const Variants> variants)
      : owned_(std::move(problem)),
        variants_(std::move(variants)),
        fingerprint_(Fingerprint(space_.items.order())) {}

  absl::Status Check(const Incumbent& incumbent) const override {
    Leaders leaders(problem_.top);
    if (!leaders.OfferChoice(incumbent.choice, space_.scores) ||
        IncumbentOf(leaders) != incumbent) {
      return ForeignShard();
    }
    std::vector<uint32_t> position_of(space_.scores.size());
    for (uint32_t position = 0; position < position_of.size(); ++position) {
      position_of[space_.items.order()[position]] = position;
    }
    Conjunction constraints = space_.constraints;
    for (const Leader& row : leaders.rows()) {
      Branch branch{static_cast<uint32_t>(row.items.size())};
      for (const uint32_t item : row.items) branch.positions.push_back(position_of[item]);
      std::sort(branch.positions.begin(), branch.positions.end());
      if (!problem_.has_rows || !std::is_sorted(row.items.begin(), row.items.end()) ||
          !IsRow(space_, branch)) {
        return ForeignShard();
      }
      constraints.KeepPlaced(0);
      for (const uint32_t position : branch.positions) constraints.Place(position);
      if (!constraints.Possible({})) return ForeignShard();
    }
    return absl::OkStatus();
  }

  void Absorb(Incumbent found, Incumbent& best) const override {
    if (found == best) return;
    Leaders leaders = LeadersOf(best);
    leaders.OfferChoice(found.choice, space_.scores);
    best = IncumbentOf(leaders);
  }

  // Rounding keeps the order of costs but may join them, so only a greater one is surely worse.
  bool Closes(double bound, const Incumbent& best) const override {
    size_t last = 0;
    uint32_t rows = 0;
    for (size_t at = 0; at < best.choice.size(); at += best.choice[at] + size_t{1}, ++rows) {
      last = at;
    }
    if (rows < problem_.top) return false;
    Wide score = 0;
    for (size_t at = last + 1; at < best.choice.size(); ++at) {
      score += space_.scores[best.choice[at]];
    }
    return bound > CostOf(score);
  }

  uint64_t SubtreeBytes() const override {
    return sizeof(uint32_t) * problem_.top * (space_.drawing.max_k + 1);
  }

  std::vector<ScoredRow> Describe(const Incumbent& best) const override {
    Leaders rows = LeadersOf(best);
    for (Leader row : problem_.ordered ? std::set<Leader>(rows.rows()) : std::set<Leader>()) {
      while (std::next_permutation(row.items.begin(), row.items.end()) &&
             (rows.last() == nullptr || row < *rows.last())) {
        rows.Offer(row);
      }
    }
    std::vector<ScoredRow> described;
    for (const Leader& row : rows.rows()) {
      ScoredRow& each = described.emplace_back(ScoredRow{problem_.describe(row.score), {}});
      for (const uint32_t item : row.items) {
        each.row.push_back(item - space_.drawing.ItemAt(each.row.size(), 0));
      }
    }
    return described;
  }

 private:
  double CostOf(Wide score) const { return problem_.cost_of(score); }

  Leaders LeadersOf(const Incumbent& incumbent) const {
    Leaders leaders(problem_.top);
    leaders.OfferChoice(incumbent.choice, space_.scores);
    return leaders;
  }

  Incumbent IncumbentOf(const Leaders& leaders) const {
    return {leaders.rows().empty() ? kInfinity : CostOf(leaders.rows().begin()->score),
            leaders.ToChoice()};
  }

  // A branch for each size, the most promising first.
  absl::Status Root(Step& step) const override {
    std::vector<Branch> branches;
    for (uint32_t k = space_.drawing.min_k; problem_.has_rows && k <= space_.drawing.max_k; ++k) {
      branches.push_back({.k = k, .bound = k == 0 ? 0 : *space_.items.BestFrom(0, 0, k)});
    }
    std::stable_sort(branches.begin(), branches.end(),
                     [](const Branch& a, const Branch& b) { return a.bound > b.bound; });
    CJ_RETURN_IF_ERROR(Descend(branches, step));
    if (step.open.empty() || variants_->size() == 1 || step.stop()) return absl::OkStatus();

    step.open.clear();
    for (Branch& branch : branches) {
      for (branch.variant = 1; branch.k > 0 && branch.variant < variants_->size();
           ++branch.variant) {
        step.Open(CostOf(space_.items.ScoreBound(branch.bound)), branch);
      }
    }
    return absl::OkStatus();
  }

  absl::Status Expand(Branch branch, Step& step) const override { return Descend({branch}, step); }

  absl::Status Descend(const std::vector<Branch>& branches, Step& step) const {
    Leaders leaders = LeadersOf(step.best);
    const uint64_t steps = step.budget / kStepNanoseconds / std::max<size_t>(branches.size(), 1);
    for (const Branch& branch : branches) {
      CJ_ASSIGN_OR_RETURN(const SearchSpace* space, variants_->Get(branch.variant));
      if (branch.k > 0 && !IsOpenBranch(*space, branch)) return ForeignShard();
      for (const Branch& rest :
           Descent(*space, leaders).Search(branch, steps + 2 * branch.k + 2, step.stop)) {
        step.Open(CostOf(rest.bound), rest);
      }
    }
    step.best = IncumbentOf(leaders);
    return absl::OkStatus();
  }

  std::string Pack(const Branch& branch) const override {
    return PackFields(fingerprint_ + branch.variant, branch.k, branch.positions, branch.next);
  }

  std::optional<Branch> Unpack(absl::string_view bytes) const override {
    Branch branch;
    uint64_t fingerprint = 0;
    bool valid = UnpackFields(bytes, fingerprint, branch.k, branch.positions, branch.next);
    branch.variant = fingerprint - fingerprint_;
    valid = valid && fingerprint - fingerprint_ < variants_->size() && problem_.has_rows &&
            branch.k > 0;
    return valid ? std::optional(branch) : std::nullopt;
  }

  const std::unique_ptr<const SetProblem> owned_;
  const SetProblem& problem_ = *owned_;
  const std::unique_ptr<const Variants> variants_;
  const SearchSpace& space_ = variants_->first();
  const uint64_t fingerprint_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<BestRows>> MakeBestSets(SetProblem problem,
                                                       const Resources& resources) {
  Drawing& drawing = problem.rules.drawing;
  const uint64_t leader_bytes = uint64_t{problem.top} * (150 + 8 * drawing.max_k);
  const uint64_t copies = drawing.items() * uint64_t{drawing.repeats() ? drawing.max_k : 1};
  CJ_RETURN_IF_ERROR(
      resources.memory.Require("the search", (resources.threads + 2) * leader_bytes + 32 * copies));

  drawing.draws_hold_placed = false;
  auto owned = std::make_unique<const SetProblem>(std::move(problem));
  CJ_ASSIGN_OR_RETURN(std::unique_ptr<Variants> variants, Variants::Of(*owned, resources.memory));
  return std::make_unique<BestSets>(std::move(owned), std::move(variants));
}

}  // namespace crossjoin::best_rows
