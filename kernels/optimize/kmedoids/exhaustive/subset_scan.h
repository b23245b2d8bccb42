// The paper's EKM: every way to complete some fixed medoids from a list of free candidates.
//
// A set is a prefix joined with one later candidate. Prefixes come in colexicographic order, so
// neighbours have the same candidates after them, and a panel of prefixes against a run of
// candidates is one (min, +) matrix product. What its filter lets through is summed in double.
// Immutable and thread-safe.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/generate/space.h"
#include "kernels/optimize/kmedoids/exhaustive/level_filter.h"

namespace crossjoin::kmedoids {

class SubsetScan {
 public:
  // `prefixes` is the result of PrefixSpace for `free`. Both lists ascend. `costs` outlives this.
  SubsetScan(const Costs& costs, std::vector<uint32_t> fixed, std::vector<uint32_t> free,
             Space prefixes, const Incumbent& reference, const StopCheck& stop);

  // For sets that take `drawn` of `free` candidates, where 1 <= drawn <= free.
  static absl::StatusOr<Space> PrefixSpace(size_t free, uint32_t drawn);

  // About what one set takes, in the unit of a shard's budget.
  static double SetWork(size_t points) { return static_cast<double>(points) / 24 + 10; }

  const Space& prefixes() const { return prefixes_; }

  // The most work that a prefix from this rank on takes, in the unit of a shard's budget.
  uint64_t PrefixWork(const BigInt& rank) const;

  struct Outcome {
    BigInt prefixes;  // that were scanned: all of the range, unless stopped
    double sets = 0;
  };

  // Lowers `best` to the best set with a prefix in `range`; ties go to the smaller set.
  absl::StatusOr<Outcome> Scan(const RankRange& range, Incumbent& best,
                               const RunContext& context) const;

 private:
  void Recheck(absl::Span<const uint32_t> prefix, uint32_t last, Incumbent& best) const;

  const Costs& costs_;
  std::vector<uint32_t> fixed_;
  std::vector<uint32_t> free_;
  Space prefixes_;
  LevelFilter filter_;
};

}  // namespace crossjoin::kmedoids
