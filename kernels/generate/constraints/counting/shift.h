// Counts the K-sets whose sum is in a range, as an exact two-sample test needs: the shift algorithm
// of Streitberg and Röhmel (1986). With F[i][j][t] for the j-sets of the i lightest items whose sum
// is at most t,
//
//   F[i][j][t] = F[i - 1][j][t] + F[i - 1][j - 1][t - weight_i]
//
// Only the t that are still in doubt are kept. The counts may have hundreds of bits, so it works
// modulo one prime at a time, and joins the results by the Chinese remainder theorem.
#ifndef CROSSJOIN_KERNELS_GENERATE_CONSTRAINTS_COUNTING_SHIFT_H_
#define CROSSJOIN_KERNELS_GENERATE_CONSTRAINTS_COUNTING_SHIFT_H_

#include <cstdint>
#include <optional>

#include "kernels/generate/constraints/counting/stages.h"

namespace crossjoin {

// Empty if it is stopped, or would pass the budget.
std::optional<BigInt> CountByShifts(const SumRule& rule, uint32_t k, const TallyBudget& budget);

}  // namespace crossjoin

#endif  // CROSSJOIN_KERNELS_GENERATE_CONSTRAINTS_COUNTING_SHIFT_H_
