// Rules of the form "feature > threshold", for TreeSearch. A chain is a feature.
// Immutable and thread-safe.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "kernels/optimize/classify/training_set.h"
#include "kernels/optimize/classify/trees/tree_search.h"

namespace crossjoin::classify {

// Rule f * rows + r has below it the rows whose value of feature f has rank r or less.
class AxisRules {
 public:
  // The rows in ascending order of each feature in turn: [features][rows].
  using Subset = std::vector<RankedRow>;

  static constexpr bool kNested = true;

  static absl::StatusOr<AxisRules> Create(const TrainingSet& set, MemoryLease& memory,
                                          const StopCheck& stop);
  static double CountRules(const TrainingSet& set) {
    return static_cast<double>(set.approximate.values.size());
  }

  const Subset& All() const { return all_; }
  size_t size() const { return ranks_.size(); }
  size_t chains() const { return features_; }
  uint32_t Length(const Subset& subset) const { return subset.size() / features_; }
  uint64_t StumpWork(const Subset& subset) const { return 100 + subset.size() * set_->classes; }

  std::optional<uint32_t> NearestCut(const Subset& subset, uint32_t chain, uint32_t low,
                                     uint32_t high) const;
  uint32_t RuleAt(const Subset& subset, uint32_t chain, uint32_t cut) const {
    return chain * set_->rows() + subset[size_t{chain} * Length(subset) + cut - 1].rank;
  }

  bool IsAbove(uint32_t rule, uint32_t row) const {
    return ranks_[rule - rule % set_->rows() + row] > rule % set_->rows();
  }

  std::array<Subset, 2> Split(const Subset& subset, uint32_t rule) const;
  Tree Leaf(const Subset& subset) const;
  Tree Stump(const Subset& subset) const;
  std::array<Tree, 2> Stumps(const Subset& subset, uint32_t rule, uint64_t cutoff,
                             ChainBounds& bounds) const;

  // The test, with its threshold midway between the two sides. Both have rows.
  Node Test(uint32_t rule, const std::vector<Demand>& demands) const;

 private:
  explicit AxisRules(const TrainingSet& set) : set_(&set), features_(set.sorted.size()) {}

  const TrainingSet* set_;
  size_t features_;
  int64_t heaviest_ =
      static_cast<int64_t>(*std::max_element(set_->weights.begin(), set_->weights.end()));
  std::vector<uint32_t> ranks_;  // [features][rows]
  Subset all_;
};

}  // namespace crossjoin::classify
