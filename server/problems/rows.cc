#include "server/problems/rows.h"

#include <algorithm>
#include <numeric>

#include "kernels/generate/constraints/filtered_join.h"
#include "kernels/generate/families/cross_join.h"
#include "kernels/optimize/cells/cells.h"
#include "kernels/status_macros.h"
#include "wire/space_mapping.h"

namespace crossjoin {
namespace {

// Whether no column takes one of the short forms that go with formulas.
bool HasEveryItem(const Constraints& constraints, const SpaceSpec& spec) {
  const uint64_t items = std::accumulate(spec.lengths.begin(), spec.lengths.end(), spec.n);
  return std::ranges::all_of(constraints.columns,
                             [&](const auto& column) { return column.values.size() == items; });
}

// A space that is no cross-join is its own only factor.
void CollectFactors(const v1::Space& message, std::vector<const v1::Space*>& factors) {
  if (!message.has_cross_join()) return factors.push_back(&message);
  for (const v1::Space& factor : message.cross_join().factors()) CollectFactors(factor, factors);
}

}  // namespace

absl::StatusOr<std::shared_ptr<const RowSource>> MakeRows(const v1::Space& message,
                                                          MemoryLease& memory) {
  if (message.has_cells()) {
    return cells::MakeCells(ReadDecimals(message.cells().hyperplanes()), memory);
  }
  if (message.constrained().space().has_cross_join()) {
    CJ_ASSIGN_OR_RETURN(const score::Model model, ReadFormulaModel(message.constrained()));
    CJ_ASSIGN_OR_RETURN(auto join, MakeRows(message.constrained().space(), memory));
    return score::Qualifying(std::move(join), model, memory);
  }
  std::vector<const v1::Space*> messages;
  CollectFactors(message, messages);
  std::vector<std::optional<score::Model>> constraints;
  for (const v1::Space* factor : messages) {
    CJ_ASSIGN_OR_RETURN(constraints.emplace_back(), ConstraintsOf(*factor));
  }
  if (std::none_of(constraints.begin(), constraints.end(),
                   [](auto& each) { return each.has_value(); })) {
    CJ_ASSIGN_OR_RETURN(Space space, MakeSpace(message, memory));
    return std::make_shared<Space>(std::move(space));
  }
  std::vector<SpaceSpec> specs;
  for (const v1::Space* factor : messages) {
    CJ_ASSIGN_OR_RETURN(specs.emplace_back(), ReadSpace(*factor));
    CJ_RETURN_IF_ERROR(memory.Require("the space", Space::MemoryBytes(specs.back())));
  }
  CJ_ASSIGN_OR_RETURN(const std::vector<Space> spaces, MakeFactors(specs));
  std::vector<std::shared_ptr<const RowSource>> factors;
  for (size_t i = 0; i < spaces.size(); ++i) {
    factors.push_back(std::make_shared<Space>(spaces[i]));
    if (!constraints[i].has_value()) continue;
    const bool fuses = constraints[i]->where.empty() &&
                       HasEveryItem(constraints[i]->constraints, specs[i]) &&
                       specs[i].family <= Family::kDerangements && specs[i].nesting.sizes.empty();
    CJ_ASSIGN_OR_RETURN(factors.back(),
                        fuses ? MakeConstrained(spaces[i], constraints[i]->constraints, memory)
                              : score::Qualifying(factors.back(), *constraints[i], memory));
  }
  return JoinFiltered(factors);
}

}  // namespace crossjoin
