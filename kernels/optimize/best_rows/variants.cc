#include "kernels/optimize/best_rows/variants.h"

#include <algorithm>
#include <cmath>

#include "kernels/status_macros.h"

namespace crossjoin::best_rows {
namespace {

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
  if (reduced.multipliers.empty() || !KnapsackBound::Suits(problem.rules.drawing, problem.scores)) {
    return std::nullopt;
  }
  const auto spread = [&](const std::vector<Wide>& weights, double multiplier) {
    std::vector<double> left;
    for (size_t item = 0; item < weights.size(); ++item) {
      left.push_back(static_cast<double>(problem.scores[item]) -
                     multiplier * static_cast<double>(weights[item]));
    }
    return std::ranges::max(left) - std::ranges::min(left);
  };
  for (size_t sum = 0; sum < problem.rules.sums.size(); ++sum) {
    const std::vector<Wide>& weights = problem.rules.sums[sum].weights;
    if (spread(weights, reduced.multipliers[sum]) < kShareLeft * spread(weights, 0)) return sum;
  }
  return std::nullopt;
}

// Of the sets of items of which a row has at most one, that whose items weigh most in the sparse
// sums that bind.
std::vector<uint32_t> Rivals(const Rules& rules, const ReducedScores& reduced) {
  constexpr size_t kMostRivals = 100;
  std::vector<double> pulls(rules.drawing.items());
  for (size_t sum = 0; sum < rules.sums.size() && !reduced.multipliers.empty(); ++sum) {
    const std::vector<Wide>& weights = rules.sums[sum].weights;
    if (4 * std::ranges::count(weights, 0) < 3 * std::ssize(weights)) continue;
    for (size_t item = 0; item < pulls.size(); ++item) {
      pulls[item] += std::abs(reduced.multipliers[sum] * static_cast<double>(weights[item]));
    }
  }
  std::vector<uint32_t> rivals;
  double strongest = 0;
  const std::vector<LinearLimit> limits = rules.Linear();
  for (size_t at = rules.sums.size(); at < limits.size() - rules.conflicts.size(); ++at) {
    double pull = 0;
    for (const auto& [item, weight] : limits[at].weights) pull += pulls[item];
    if (limits[at].most != 1 || limits[at].weights.size() > kMostRivals || pull <= strongest) {
      continue;
    }
    strongest = pull;
    rivals.clear();
    for (const auto& [item, weight] : limits[at].weights) rivals.push_back(item);
  }
  return rivals;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Variants>> Variants::Of(const SetProblem& problem,
                                                       MemoryLease& memory) {
  const Rules& rules = problem.rules;
  const ReducedScores reduced =
      problem.has_rows ? Relax(rules, problem.scores) : ReducedScores{problem.scores};
  CJ_ASSIGN_OR_RETURN(SearchSpace first, SpaceOf(problem, reduced, memory));
  std::unique_ptr<Variants> variants(new Variants(problem, std::move(first)));

  uint64_t bytes = sizeof(int64_t) * KnapsackBound::kMostEntries;
  variants->parallel_ = ParallelSum(problem, reduced);
  if (variants->parallel_.has_value()) {
    variants->upper_ = reduced.multipliers[*variants->parallel_] > 0;
    variants->later_.emplace_back();
  } else if (variants->rivals_ = Rivals(rules, reduced); !variants->rivals_.empty()) {
    for (size_t chosen = 0; chosen <= variants->rivals_.size(); ++chosen) {
      variants->later_.emplace_back();
    }
    bytes = variants->later_.size() * rules.drawing.items() * (rules.sums.size() + 1) *
            (200 + 32 * rules.drawing.max_k);
  }
  if (variants->size() > 1) CJ_RETURN_IF_ERROR(memory.Require("the search", bytes));
  return variants;
}

absl::StatusOr<const SearchSpace*> Variants::Get(uint32_t variant) const {
  if (variant == 0) return &first_;
  return later_[variant - 1].Get([&] {
    MemoryBudget reserved(UINT64_MAX / 2);  // by Of
    MemoryLease memory(reserved);
    return parallel_.has_value() ? Tabulated(memory) : WithOnly(variant - 1, memory);
  });
}

// The items keep their own order, so that of rows that tie, the first in rank is found first.
absl::StatusOr<SearchSpace> Variants::Tabulated(MemoryLease& memory) const {
  CJ_ASSIGN_OR_RETURN(SearchSpace space,
                      SpaceOf(problem_, {std::vector<Wide>(problem_.scores.size())}, memory));
  space.table.emplace(space.drawing, problem_.scores, problem_.rules.sums[*parallel_], upper_);
  space.most = -kBeyondSums;
  for (uint32_t k = std::max(space.drawing.min_k, 1U); k <= space.drawing.max_k; ++k) {
    space.most = std::max(space.most, first_.items.ScoreBound(*first_.items.BestFrom(0, 0, k)));
  }
  return space;
}

absl::StatusOr<SearchSpace> Variants::WithOnly(size_t chosen, MemoryLease& memory) const {
  SetProblem own = problem_;
  CountRule others{rivals_, 0, 0};
  if (chosen < rivals_.size()) {
    others.items.erase(others.items.begin() + chosen);
    own.rules.counts.push_back({{rivals_[chosen]}, 1});
  }
  own.rules.counts.push_back(std::move(others));
  return SpaceOf(own, Relax(own.rules, own.scores), memory);
}

}  // namespace crossjoin::best_rows
