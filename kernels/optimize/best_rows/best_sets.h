// The search of best_rows.h, for a problem that is already in numbers.
#ifndef CROSSJOIN_KERNELS_OPTIMIZE_BEST_ROWS_BEST_SETS_H_
#define CROSSJOIN_KERNELS_OPTIMIZE_BEST_ROWS_BEST_SETS_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/generate/constraints/rules.h"
#include "kernels/optimize/best_rows/best_rows.h"

namespace crossjoin::best_rows {

struct SetProblem {
  Rules rules;
  std::vector<Wide> scores;  // of each item; greater is better
  uint32_t top = 1;
  bool ordered = false;  // the rows are permutations
  bool has_rows = true;

  std::function<double(Wide score)> cost_of;  // it never rises with the score
  std::function<Decimal(Wide score)> describe = [](Wide score) { return Decimal{FromWide(score)}; };

  // One more test of a whole row, whose items ascend; or none.
  std::function<bool(absl::Span<const uint32_t> items)> accepts{};
};

absl::StatusOr<std::unique_ptr<BestRows>> MakeBestSets(SetProblem problem,
                                                       const Resources& resources);

}  // namespace crossjoin::best_rows

#endif  // CROSSJOIN_KERNELS_OPTIMIZE_BEST_ROWS_BEST_SETS_H_
