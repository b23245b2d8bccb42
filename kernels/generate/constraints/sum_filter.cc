#include "kernels/generate/sum_filter.h"

#include "kernels/generate/constraints/constrained.h"

namespace crossjoin {

absl::StatusOr<std::unique_ptr<RowFilter>> MakeSumFilter(const Space& space,
                                                         const SumLimits& limits,
                                                         MemoryLease& memory) {
  if (limits.weights.size() != space.spec().n) {
    return Invalid("there are ", limits.weights.size(), " weights for ", space.spec().n, " items");
  }
  Rules rules;
  CJ_ASSIGN_OR_RETURN(rules.drawing, Drawing::Of(space));
  CJ_ASSIGN_OR_RETURN(rules.sums.emplace_back(),
                      SumRule::Parse(limits.weights, limits.min_sum, limits.max_sum));
  return MakeConstrained(space, std::move(rules), memory);
}

}  // namespace crossjoin
