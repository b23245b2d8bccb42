#include "kernels/optimize/best_rows/best_sets.h"

#include <algorithm>
#include <numeric>

#include "kernels/optimize/best_rows/descent.h"
#include "kernels/optimize/lazy.h"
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

absl::StatusOr<SearchSpace> SpaceOf(const SetProblem& problem, const ReducedScores& reduced,
                                    MemoryLease& memory) {
  SortedItems items(problem.rules.drawing, reduced);
  const Rules sorted = problem.rules.Reordered(items.order());
  const Drawing& drawing = sorted.drawing;
  CJ_ASSIGN_OR_RETURN(Conjunction conjunction, Conjunction::Of(sorted, memory));
  const Wide least = problem.scores.empty() ? 0 : std::ranges::min(problem.scores);
  return SearchSpace{drawing,
                     std::move(conjunction),
                     std::move(items),
                     problem.scores,
                     least * (least > 0 ? drawing.min_k : drawing.max_k),
                     drawing.repeats(),
                     problem.accepts};
}

// The sum whose multiple accounts for nearly all the differences among the scores, if there is one.
std::optional<size_t> ParallelSum(const SetProblem& problem, const ReducedScores& reduced) {
  constexpr double kShareLeft = 0.15;
  if (reduced.multipliers.empty() || !KnapsackBound::Suits(problem.rules.drawing, problem.scores))
    return std::nullopt;
  const auto spread = [&](const std::vector<Wide>& weights, double multiplier) {
    std::vector<double> left;
    for (size_t item = 0; item < weights.size(); ++item)
      left.push_back(static_cast<double>(problem.scores[item]) -
                     multiplier * static_cast<double>(weights[item]));
    return std::ranges::max(left) - std::ranges::min(left);
  };
  for (size_t sum = 0; sum < problem.rules.sums.size(); ++sum) {
    const std::vector<Wide>& weights = problem.rules.sums[sum].weights;
    if (spread(weights, reduced.multipliers[sum]) < kShareLeft * spread(weights, 0)) return sum;
  }
  return std::nullopt;
}

// The search is for sets of items. A set scores the same in any order, and ranks first in ascending
// order, so the best M permutations are among the orders of the best M sets.
class BestSets final : public Stepwise<Branch, BestRows> {
 public:
  BestSets(SetProblem problem, const ReducedScores& reduced, SearchSpace space,
           std::optional<size_t> parallel)
      : problem_(std::move(problem)),
        space_(std::move(space)),
        parallel_(parallel),
        upper_(parallel && reduced.multipliers[*parallel] > 0),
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
    if (step.open.empty() || !parallel_.has_value() || step.stop()) return absl::OkStatus();

    // The search was not short, so it starts again with the table.
    step.open.clear();
    for (Branch& branch : branches) {
      branch.tabulated = true;
      if (branch.k > 0) step.Open(CostOf(space_.items.ScoreBound(branch.bound)), branch);
    }
    return absl::OkStatus();
  }

  absl::Status Expand(Branch branch, Step& step) const override { return Descend({branch}, step); }

  absl::Status Descend(const std::vector<Branch>& branches, Step& step) const {
    Leaders leaders = LeadersOf(step.best);
    const uint64_t steps = step.budget / kStepNanoseconds / std::max<size_t>(branches.size(), 1);
    for (const Branch& branch : branches) {
      CJ_ASSIGN_OR_RETURN(
          const SearchSpace* space,
          branch.tabulated ? tabulated_.Get([this] { return Tabulate(); }) : &space_);
      if (branch.k > 0 && !IsOpenBranch(*space, branch)) return ForeignShard();
      for (const Branch& rest :
           Descent(*space, leaders).Search(branch, steps + 2 * branch.k + 2, step.stop))
        step.Open(CostOf(rest.bound), rest);
    }
    step.best = IncumbentOf(leaders);
    return absl::OkStatus();
  }

  // The items keep their own order, so that of rows that tie, the first in rank is found first.
  absl::StatusOr<SearchSpace> Tabulate() const {
    MemoryBudget reserved(UINT64_MAX / 2);
    MemoryLease memory(reserved);
    CJ_ASSIGN_OR_RETURN(SearchSpace space,
                        SpaceOf(problem_, {std::vector<Wide>(problem_.scores.size())}, memory));
    space.table.emplace(space.drawing, problem_.scores, problem_.rules.sums[*parallel_], upper_);
    space.most = -kBeyondSums;
    for (uint32_t k = std::max(space.drawing.min_k, 1U); k <= space.drawing.max_k; ++k) {
      space.most = std::max(space.most, space_.items.ScoreBound(*space_.items.BestFrom(0, 0, k)));
    }
    return space;
  }

  std::string Pack(const Branch& branch) const override {
    return PackFields(branch.tabulated ? ~fingerprint_ : fingerprint_, branch.k, branch.positions,
                      branch.next);
  }

  std::optional<Branch> Unpack(absl::string_view bytes) const override {
    Branch branch;
    uint64_t fingerprint = 0;
    bool valid = UnpackFields(bytes, fingerprint, branch.k, branch.positions, branch.next);
    branch.tabulated = fingerprint == ~fingerprint_ && parallel_.has_value();
    valid = valid && (fingerprint == fingerprint_ || branch.tabulated) && problem_.has_rows &&
            branch.k > 0;
    return valid ? std::optional(branch) : std::nullopt;
  }

  const SetProblem problem_;
  const SearchSpace space_;
  const std::optional<size_t> parallel_;  // see ParallelSum
  const bool upper_;                      // which of its limits binds
  Lazy<SearchSpace> tabulated_;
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

  const ReducedScores reduced =
      problem.has_rows ? Relax(problem.rules, problem.scores) : ReducedScores{problem.scores};
  drawing.draws_hold_placed = false;
  CJ_ASSIGN_OR_RETURN(SearchSpace space, SpaceOf(problem, reduced, resources.memory));
  const std::optional<size_t> parallel = ParallelSum(problem, reduced);
  if (parallel.has_value())
    CJ_RETURN_IF_ERROR(
        resources.memory.Require("the search", sizeof(int64_t) * KnapsackBound::kMostEntries));
  return std::make_unique<BestSets>(std::move(problem), reduced, std::move(space), parallel);
}

}  // namespace crossjoin::best_rows
