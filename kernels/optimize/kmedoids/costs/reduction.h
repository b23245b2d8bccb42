// The smallest instance with the same optimum. Equal points merge into one heavier point, equal
// candidates into the first, and points without weight go, unless they may be out of reach. Near
// points become neighbours, so that whole blocks of them are far from a candidate; so do near
// candidates.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/optimize/kmedoids/costs/selection.h"

namespace crossjoin::kmedoids {

struct Reduction {
  explicit Reduction(const Input& input);

  // The input's candidates for those of the reduced instance.
  std::vector<uint32_t> Restore(const std::vector<uint32_t>& medoids) const;

  Selection selection;
  uint32_t k = 0;
  std::vector<uint32_t> required;
  std::vector<uint32_t> start;       // ascending; fewer than k if some were equal
  double cost_step;                  // see Instance
  double ceiling;                    // see CeilingOf
  std::vector<uint32_t> duplicates;  // that make up K when too few candidates are distinct
};

}  // namespace crossjoin::kmedoids
