// The smallest instance with the same optimum. Equal points merge into one heavier point, equal
// candidates into the first, and points without weight go. Near points become neighbours, so that
// whole blocks of them are far from a candidate; so do near candidates.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/optimize/kmedoids/costs.h"
#include "kernels/optimize/kmedoids/swap_search.h"

namespace crossjoin::kmedoids {

struct Reduction {
  explicit Reduction(const Input& input);

  // The input's candidates for those of the reduced instance.
  std::vector<uint32_t> Restore(const std::vector<uint32_t>& medoids) const;

  Selection selection;
  Wanted wanted;
  bool integer_costs;
  std::vector<uint32_t> duplicates;  // that make up K when too few candidates are distinct
};

}  // namespace crossjoin::kmedoids
