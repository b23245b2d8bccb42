#include "server/problems/filters.h"

#include <algorithm>

#include "kernels/generate/constraints/filtered_join.h"
#include "kernels/generate/families/cross_join.h"
#include "kernels/generate/sum_filter.h"
#include "kernels/optimize/cells/cells.h"
#include "kernels/status_macros.h"
#include "wire/space_mapping.h"

namespace crossjoin {
namespace {

bool HasLimits(const v1::Space& message) {
  return message.has_constrained() || message.combinations().has_sums() ||
         message.permutations().has_sums() || message.derangements().has_sums();
}

absl::StatusOr<std::unique_ptr<RowFilter>> FilterByLimits(const v1::Space& message,
                                                          const Space& space, MemoryLease& memory) {
  if (message.has_constrained()) {
    CJ_ASSIGN_OR_RETURN(const Constraints constraints, ReadConstraints(message.constrained()));
    return MakeConstrained(space, constraints, memory);
  }
  if (!message.has_combinations()) {
    return Invalid(
        "only combinations take limits on their sums; for others, use a constrained space");
  }
  const v1::SumLimits& sums = message.combinations().sums();
  SumLimits limits{{sums.weights().begin(), sums.weights().end()}};
  if (sums.has_min_sum()) limits.min_sum = sums.min_sum();
  if (sums.has_max_sum()) limits.max_sum = sums.max_sum();
  return MakeSumFilter(space, limits, memory);
}

// A space that is no cross-join is its own only factor.
void CollectFactors(const v1::Space& message, std::vector<const v1::Space*>& factors) {
  if (!message.has_cross_join()) return factors.push_back(&message);
  for (const v1::Space& factor : message.cross_join().factors()) CollectFactors(factor, factors);
}

}  // namespace

absl::StatusOr<std::shared_ptr<const RowFilter>> MakeFilter(const v1::Space& message,
                                                            MemoryLease& memory) {
  if (message.has_cells()) {
    return cells::MakeCells(ReadDecimals(message.cells().hyperplanes()), memory);
  }
  std::vector<const v1::Space*> messages;
  CollectFactors(message, messages);
  if (std::none_of(messages.begin(), messages.end(),
                   [](auto* factor) { return HasLimits(*factor); })) {
    return nullptr;
  }
  std::vector<SpaceSpec> specs;
  for (const v1::Space* factor : messages) {
    CJ_ASSIGN_OR_RETURN(specs.emplace_back(), ReadSpace(*factor));
    CJ_RETURN_IF_ERROR(memory.Require("the space", Space::MemoryBytes(specs.back())));
  }
  CJ_ASSIGN_OR_RETURN(const std::vector<Space> spaces, MakeFactors(specs));
  std::vector<JoinFactor> factors;
  for (size_t i = 0; i < spaces.size(); ++i) {
    factors.push_back({spaces[i], nullptr});
    if (!HasLimits(*messages[i])) continue;
    CJ_ASSIGN_OR_RETURN(factors.back().filter, FilterByLimits(*messages[i], spaces[i], memory));
  }
  return JoinFiltered(factors);
}

}  // namespace crossjoin
