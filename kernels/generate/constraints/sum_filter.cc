#include "kernels/generate/sum_filter.h"

#include "kernels/algebra/decimal.h"

namespace crossjoin {

Constraints AsConstraints(const SumLimits& limits) {
  const auto& [weights, least, most] = limits;
  const absl::StatusOr<Decimal> low = Decimal::Parse(least.value_or(""));
  const absl::StatusOr<Decimal> high = Decimal::Parse(most.value_or(""));
  Constraints constraints{{{"weights", weights}}, {{"weights", least, most}}};
  // An empty range would be refused.
  if (low.ok() && high.ok() && *high < *low) {
    constraints.sums = {{"weights", least}, {"weights", {}, most}};
  }
  return constraints;
}

absl::StatusOr<std::unique_ptr<RowFilter>> MakeSumFilter(const Space& space,
                                                         const SumLimits& limits,
                                                         MemoryLease& memory) {
  return MakeConstrained(space, AsConstraints(limits), memory);
}

}  // namespace crossjoin
