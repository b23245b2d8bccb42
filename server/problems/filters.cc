#include "server/problems/filters.h"

#include "kernels/generate/sum_filter.h"
#include "kernels/optimize/cells/cells.h"
#include "kernels/status_macros.h"
#include "wire/space_mapping.h"

namespace crossjoin {

absl::StatusOr<std::unique_ptr<RowFilter>> MakeFilter(const v1::Space& message,
                                                      MemoryLease& memory) {
  if (message.has_cells()) {
    return cells::MakeCells(ReadDecimals(message.cells().hyperplanes()), memory);
  }
  if (message.permutations().has_sums()) {
    return Invalid("only combinations take limits on their sums");
  }
  if (!message.combinations().has_sums()) return nullptr;
  const v1::SumLimits& sums = message.combinations().sums();
  SumLimits limits{{sums.weights().begin(), sums.weights().end()}};
  if (sums.has_min_sum()) limits.min_sum = sums.min_sum();
  if (sums.has_max_sum()) limits.max_sum = sums.max_sum();
  CJ_ASSIGN_OR_RETURN(const Space space, MakeSpace(message, memory));
  return MakeSumFilter(space, limits, memory);
}

}  // namespace crossjoin
