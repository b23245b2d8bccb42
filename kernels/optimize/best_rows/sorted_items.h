// The items in the order of the search, best reduced score first; for a product, within each list.
// A position is an item's place in that order. Immutable and thread-safe.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "kernels/generate/constraints/rules.h"
#include "kernels/optimize/best_rows/relaxation.h"

namespace crossjoin::best_rows {

class SortedItems {
 public:
  SortedItems(const Drawing& drawing, const ReducedScores& reduced);

  const std::vector<uint32_t>& order() const { return order_; }
  Wide reduced(uint32_t position) const { return reduced_[position]; }
  uint32_t copies(uint32_t position) const {
    return copies_before_[position + 1] - copies_before_[position];
  }

  // The least item from this position to the end of its list.
  uint32_t LeastItemFrom(uint32_t position) const { return least_item_from_[position]; }

  // The best reduced total of `k` more items from a position on, of which `used` copies are taken;
  // for a product, from this position and the last k - 1 lists. Empty if there are too few.
  std::optional<Wide> BestFrom(uint32_t position, uint32_t used, uint32_t k) const {
    if (!best_of_last_.empty()) return reduced_[position] + best_of_last_[k - 1];
    const size_t first = copies_before_[position] + used;
    if (first + k >= total_before_.size()) return std::nullopt;
    return static_cast<Wide>(total_before_[first + k] - total_before_[first]);
  }

  // The bound on the score of a row with this reduced total.
  Wide ScoreBound(Wide reduced_total) const { return (reduced_total + constant_) >> shift_; }

 private:
  std::vector<uint32_t> order_;
  std::vector<Wide> reduced_;
  std::vector<uint32_t> least_item_from_;
  std::vector<uint32_t> copies_before_ = {0};
  std::vector<__uint128_t> total_before_ = {0};  // each copy in turn; it may wrap
  std::vector<Wide> best_of_last_;               // so many lists of a product
  Wide constant_;
  int shift_;
};

}  // namespace crossjoin::best_rows
