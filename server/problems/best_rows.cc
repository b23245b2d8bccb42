#include "kernels/optimize/best_rows/best_rows.h"

#include <algorithm>

#include "kernels/status_macros.h"
#include "server/problems/solver.h"
#include "wire/space_mapping.h"

namespace crossjoin {

absl::StatusOr<Solver> MakeSolver(const v1::BestRows& message, const Resources& resources) {
  CJ_ASSIGN_OR_RETURN(const Constraints constraints, ReadConstraints(message.rows()));
  CJ_ASSIGN_OR_RETURN(const Space space, MakeSpace(message.rows().space(), resources.memory));
  const best_rows::Objective objective{message.column(), message.minimize(),
                                       std::max(message.top(), 1U)};
  CJ_ASSIGN_OR_RETURN(const std::shared_ptr<const best_rows::BestRows> problem,
                      best_rows::BestRows::Create(space, constraints, objective, resources));
  const auto describe = [problem](const Incumbent& best, v1::Solution& solution) {
    for (const auto& [score, cells] : problem->Describe(best)) {
      v1::Ranking::Row& row = *solution.mutable_ranking()->add_rows();
      row.set_score(score.ToString());
      row.mutable_cells()->Assign(cells.begin(), cells.end());
    }
    return best.cost;
  };
  return Solver{problem, describe, message.minimize() ? "least score" : "greatest score",
                message.minimize() ? 1.0 : -1.0};
}

}  // namespace crossjoin
