#include "kernels/optimize/best_rows/best_rows.h"

#include <algorithm>
#include <utility>

#include "kernels/optimize/best_rows/best_sets.h"
#include "kernels/status_macros.h"

namespace crossjoin::best_rows {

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

  const int exponent = -column.places;
  const int sign = objective.minimize ? -1 : 1;
  return MakeBestSets(
      {.rules = std::move(rules),
       .scores = std::move(scores),
       .top = objective.top,
       .ordered = spec.family == Family::kPermutations,
       .has_rows = space.count() > 0,
       .cost_of = [=](Wide score) { return Decimal{FromWide(-score), exponent}.ToDouble(); },
       .describe = [=](Wide score) { return Decimal{FromWide(sign * score), exponent}; }},
      resources);
}

}  // namespace crossjoin::best_rows
