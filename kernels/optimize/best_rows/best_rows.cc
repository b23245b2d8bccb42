#include "kernels/optimize/best_rows/best_rows.h"

#include <algorithm>

#include "kernels/optimize/best_rows/descent.h"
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
  BestSets(SearchSpace space, Objective objective, int places, bool ordered, bool has_rows)
      : space_(std::move(space)),
        objective_(std::move(objective)),
        places_(places),
        ordered_(ordered),
        has_rows_(has_rows),
        fingerprint_(Fingerprint(space_.items.order())) {}

  absl::Status Check(const Incumbent& incumbent) const override {
    Leaders leaders(objective_.top);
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
      if (!has_rows_ || !std::is_sorted(row.items.begin(), row.items.end()) ||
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
    if (rows < objective_.top) return false;
    Wide score = 0;
    for (size_t at = last + 1; at < best.choice.size(); ++at) {
      score += space_.scores[best.choice[at]];
    }
    return bound > CostOf(score);
  }

  uint64_t SubtreeBytes() const override {
    return sizeof(uint32_t) * objective_.top * (space_.drawing.max_k + 1);
  }

  std::vector<ScoredRow> Describe(const Incumbent& best) const override {
    Leaders rows = LeadersOf(best);
    for (Leader row : ordered_ ? std::set<Leader>(rows.rows()) : std::set<Leader>()) {
      while (std::next_permutation(row.items.begin(), row.items.end()) &&
             (rows.last() == nullptr || row < *rows.last())) {
        rows.Offer(row);
      }
    }
    std::vector<ScoredRow> described;
    for (const Leader& row : rows.rows()) {
      ScoredRow& each = described.emplace_back(
          ScoredRow{{FromWide(objective_.minimize ? -row.score : row.score), -places_}, {}});
      for (const uint32_t item : row.items) {
        each.row.push_back(item - space_.drawing.ItemAt(each.row.size(), 0));
      }
    }
    return described;
  }

 private:
  double CostOf(Wide score) const { return Decimal{FromWide(-score), -places_}.ToDouble(); }

  Leaders LeadersOf(const Incumbent& incumbent) const {
    Leaders leaders(objective_.top);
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
    for (uint32_t k = space_.drawing.min_k; has_rows_ && k <= space_.drawing.max_k; ++k) {
      branches.push_back({.k = k, .bound = k == 0 ? 0 : *space_.items.BestFrom(0, 0, k)});
    }
    std::stable_sort(branches.begin(), branches.end(),
                     [](const Branch& a, const Branch& b) { return a.bound > b.bound; });
    return Descend(branches, step);
  }

  absl::Status Expand(Branch branch, Step& step) const override { return Descend({branch}, step); }

  absl::Status Descend(const std::vector<Branch>& branches, Step& step) const {
    Leaders leaders = LeadersOf(step.best);
    const uint64_t steps = step.budget / kStepNanoseconds / std::max<size_t>(branches.size(), 1);
    for (const Branch& branch : branches) {
      for (const Branch& rest :
           Descent(space_, leaders).Search(branch, steps + 2 * branch.k + 2, step.stop)) {
        step.Open(CostOf(rest.bound), rest);
      }
    }
    step.best = IncumbentOf(leaders);
    return absl::OkStatus();
  }

  std::string Pack(const Branch& branch) const override {
    return PackFields(fingerprint_, branch.k, branch.positions, branch.next);
  }

  std::optional<Branch> Unpack(absl::string_view bytes) const override {
    Branch branch;
    uint64_t fingerprint = 0;
    const bool valid = UnpackFields(bytes, fingerprint, branch.k, branch.positions, branch.next) &&
                       fingerprint == fingerprint_ && has_rows_ && IsOpenBranch(space_, branch);
    return valid ? std::optional(branch) : std::nullopt;
  }

  const SearchSpace space_;
  const Objective objective_;
  const int places_;  // of the scores
  const bool ordered_;
  const bool has_rows_;
  const uint64_t fingerprint_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<BestRows>> BestRows::Create(const Space& space,
                                                           const Constraints& constraints,
                                                           const Objective& objective,
                                                           const Resources& resources) {
  const SpaceSpec& spec = space.spec();
  CJ_ASSIGN_OR_RETURN(Rules rules, Rules::Parse(space, constraints, resources.memory));
  if (spec.order != Order::kLex || spec.family == Family::kDerangements) {
    return Invalid(
        "the best rows are found for combinations, permutations and products in lex order");
  }
  const uint32_t max_k = rules.drawing.max_k;
  const uint32_t most = std::min(kMaxTop, kMaxTopCells / (max_k + 1));
  if (objective.top == 0 || objective.top > most) {
    return Invalid("the number of best rows must be from 1 to ", most, ", not ", objective.top);
  }
  CJ_ASSIGN_OR_RETURN(SumRule column, ParseColumn(constraints, objective.column));
  std::vector<Wide>& scores = column.weights;
  for (Wide& score : scores) score = objective.minimize ? -score : score;
  const uint64_t leader_bytes = uint64_t{objective.top} * (150 + 8 * max_k);
  const uint64_t copies = rules.drawing.items() * uint64_t{rules.drawing.repeats() ? max_k : 1};
  CJ_RETURN_IF_ERROR(
      resources.memory.Require("the search", (resources.threads + 2) * leader_bytes + 32 * copies));

  const bool has_rows = space.count() > 0;
  SortedItems items(rules.drawing, has_rows ? Relax(rules, scores) : ReducedScores{scores});
  rules.drawing.draws_hold_placed = false;
  const Rules sorted = rules.Reordered(items.order());
  CJ_ASSIGN_OR_RETURN(Conjunction conjunction, Conjunction::Of(sorted, resources.memory));
  const Wide least = scores.empty() ? 0 : *std::min_element(scores.begin(), scores.end());
  const Wide worst = least * (least > 0 ? sorted.drawing.min_k : max_k);
  return std::make_unique<BestSets>(
      SearchSpace{sorted.drawing, std::move(conjunction), std::move(items), std::move(scores),
                  worst, sorted.drawing.repeats()},
      objective, column.places, spec.family == Family::kPermutations, has_rows);
}

}  // namespace crossjoin::best_rows
