// The cost matrix rounded down to a few bits, which rules out nearly every medoid set at the speed
// of byte arithmetic. It never rules out a set that could win or tie. Immutable and thread-safe.
//
// For a set S, and any base cost for each point,
//
//   cost(S) >= sum of bases + step * (sum over lanes of the least level in S) - rebates of S
//
// A level is a cost's excess over its base, in steps, rounded down and capped. A candidate's
// rebate is all that its costs fall short of the bases. A point is one lane, or several if its
// excess would otherwise hit the cap. The dearest lanes come first, so most sets fail early.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "kernels/backend.h"
#include "kernels/cpu/aligned_vector.h"
#include "kernels/cpu/min_plus.h"
#include "kernels/optimize/kmedoids/costs/costs.h"

namespace crossjoin::kmedoids {

class LevelFilter {
 public:
  static uint64_t MemoryBytes(size_t points, size_t candidates);

  // Filters the sets that add some `free` candidates to all the `fixed`. The levels resolve costs
  // near that of `reference`, a good solution. Unusable if `stop` interrupts.
  LevelFilter(const Costs& costs, absl::Span<const uint32_t> fixed, absl::Span<const uint32_t> free,
              const Incumbent& reference, const StopCheck& stop);

  // Of the free candidates. Rebates are in steps, rounded up.
  LevelsView view() const { return {id_, length_, levels_.data(), rebates_, head_}; }

  // A set whose levels less its rebates come to more than this costs more than `cost`.
  int64_t Threshold(double cost) const;

 private:
  size_t BestHead(size_t drawn, int64_t threshold) const;

  uint64_t id_ = NewDataId();
  size_t length_ = 0;
  size_t head_ = 0;
  double step_ = 0;
  double bases_ = 0;
  AlignedVector<Level> levels_;
  std::vector<int64_t> rebates_;
};

}  // namespace crossjoin::kmedoids
