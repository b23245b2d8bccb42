#include "kernels/optimize/knapsack/knapsack.h"

#include "kernels/status_macros.h"
#include "server/problems/solver.h"

namespace crossjoin {

absl::StatusOr<Solver> MakeSolver(const v1::Knapsack& message, const Resources& resources) {
  knapsack::Input input{{message.values().begin(), message.values().end()},
                        {message.weights().begin(), message.weights().end()},
                        message.capacity(),
                        message.min_items()};
  if (message.has_max_items()) input.max_items = message.max_items();
  CJ_ASSIGN_OR_RETURN(const std::shared_ptr<const knapsack::Knapsack> problem,
                      knapsack::Knapsack::Create(input, resources));
  const auto describe = [problem](const Incumbent& best, v1::Solution& solution) {
    const knapsack::Packing found = problem->Describe(best);
    v1::Packing& out = *solution.mutable_packing();
    out.set_value(found.value.ToString());
    out.set_weight(found.weight.ToString());
    out.mutable_items()->Assign(found.items.begin(), found.items.end());
    return best.cost;
  };
  return Solver{problem, describe, "greatest value", /*sense=*/-1};
}

}  // namespace crossjoin
