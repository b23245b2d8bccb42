// One reduction of the rows of one task, as a problem that a search can share out.
#ifndef CROSSJOIN_KERNELS_SCORE_PASS_H_
#define CROSSJOIN_KERNELS_SCORE_PASS_H_

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/score/reductions/reduction.h"

namespace crossjoin::score {

class Pass : public Problem {
 public:
  virtual Findings FindingsOf(const Incumbent& best) const = 0;
};

// By walking the rows, with bounds where they can prune. `memory` outlives it.
absl::StatusOr<std::unique_ptr<Pass>> MakeWalkingPass(Task task, ReductionMaker make,
                                                      MemoryLease& memory, int threads);

// The best rows of a score that is linear, under the Lagrangian bound of best_rows.h. Null if the
// task is not of that kind, or a walk suits it better.
absl::StatusOr<std::unique_ptr<Pass>> MakeLinearPass(const Task& task, uint32_t top,
                                                     MemoryLease& memory, int threads);

// The number of rows that qualify, if linear rules can count them without a walk.
std::optional<BigInt> CountWithoutWalk(const Task& task, MemoryLease& memory,
                                       const StopCheck& stop);

// A score as a cost, which is finite.
inline double CostOf(const Rational& score) {
  return std::clamp(-ToDouble(score), -1.7e308, 1.7e308);
}

// An incumbent's choice is words; these put bytes in it, and take them from its front.
void AppendBytes(absl::string_view bytes, std::vector<uint32_t>& words);
std::optional<absl::string_view> TakeBytes(absl::Span<const uint32_t>& words);

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_PASS_H_
