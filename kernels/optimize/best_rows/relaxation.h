// Lagrangian relaxation of linear limits. For any multipliers u, every qualifying row has
//
//   score <= the sum over its items of (score_i - sum_j u_j weight_ji) + sum_j u_j limit_j
//
// where limit_j is the upper limit if u_j > 0 and the lower one if u_j < 0. The subgradient method
// seeks the u with the least bound, in doubles. They are then rounded to binary fractions, so the
// inequality is in integers, and holds exactly however good or bad they are.
#pragma once

#include <vector>

#include "kernels/generate/constraints/rules.h"

namespace crossjoin::best_rows {

// In units of 2^-shift of the scores.
struct ReducedScores {
  std::vector<Wide> of_item;
  Wide constant = 0;
  int shift = 0;
  std::vector<double> multipliers{};  // of the sums, and then of the other limits; or none
};

// It takes under a second, and gives the same on every machine.
ReducedScores Relax(const Rules& rules, const std::vector<Wide>& scores);

}  // namespace crossjoin::best_rows
