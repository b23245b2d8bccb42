// Rules of the form "weights . terms + bias > 0", for TreeSearch: every way that a hyperplane can
// split the rows, as a bit set. They make one chain, in no useful order. Immutable and thread-safe.
#pragma once

#include <array>
#include <cstdint>
#include <numeric>
#include <optional>
#include <vector>

#include "kernels/geometry/bit_weights.h"
#include "kernels/optimize/classify/training_set.h"
#include "kernels/optimize/classify/trees/tree_search.h"

namespace crossjoin::classify {

class HyperplaneRules {
 public:
  // The rows of each class start at a word of their own.
  using Subset = Bits;

  static constexpr bool kNested = false;

  static absl::StatusOr<HyperplaneRules> Create(const TrainingSet& set, MemoryLease& memory,
                                                const StopCheck& stop);
  static double CountRules(const TrainingSet& set);

  const Subset& All() const { return all_; }
  size_t size() const { return above_[0].size(); }
  static size_t chains() { return 1; }
  uint32_t Length(const Subset& /*subset*/) const { return size() + 1; }
  uint64_t StumpWork(const Subset& subset) const {
    return 100 + size() * (subset.size() + set_->classes) / 2;
  }

  static std::optional<uint32_t> NearestCut(const Subset& /*subset*/, uint32_t /*chain*/,
                                            uint32_t low, uint32_t high) {
    return std::midpoint(low, high);
  }
  static uint32_t RuleAt(const Subset& /*subset*/, uint32_t /*chain*/, uint32_t cut) {
    return cut - 1;
  }

  bool IsAbove(uint32_t rule, uint32_t row) const {
    return above_[set_->labels[row]].Test(rule, bit_of_row_[row]);
  }

  std::array<Subset, 2> Split(const Subset& subset, uint32_t rule) const;
  Tree Leaf(const Subset& subset) const;
  Tree Stump(const Subset& subset) const;
  std::array<Tree, 2> Stumps(const Subset& subset, uint32_t rule, uint64_t /*cutoff*/,
                             ChainBounds& /*bounds*/) const {
    const std::array<Subset, 2> sides = Split(subset, rule);
    return {Stump(sides[0]), Stump(sides[1])};
  }

  Node Test(uint32_t /*rule*/, const std::vector<Demand>& demands) const {
    return set_->Separate(demands);
  }

 private:
  explicit HyperplaneRules(const TrainingSet& set);

  template <typename Count>
  Tree StumpIn(const Subset& subset) const;
  uint64_t Weigh(const Subset& subset, size_t label) const {
    return weights_[label].Of(OfClass(subset, label));
  }

  BitsView OfClass(const Subset& subset, size_t label) const {
    return BitsView(subset).subspan(first_word_[label],
                                    first_word_[label + 1] - first_word_[label]);
  }

  const TrainingSet* set_;
  std::vector<uint32_t> bit_of_row_;  // within its class
  std::vector<size_t> first_word_;    // of each class, and the end
  Subset all_;
  std::vector<BitTable> above_;  // of each class, like the next
  std::vector<BitWeights> weights_;
};

}  // namespace crossjoin::classify
