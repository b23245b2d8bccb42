#include "kernels/optimize/best_rows/sorted_items.h"

#include <algorithm>
#include <numeric>

namespace crossjoin::best_rows {

SortedItems::SortedItems(const Drawing& drawing, const ReducedScores& reduced)
    : order_(drawing.items()),
      least_item_from_(drawing.items()),
      constant_(reduced.constant),
      shift_(reduced.shift) {
  std::iota(order_.begin(), order_.end(), 0);
  const std::vector<uint32_t> starts =
      drawing.is_product() ? drawing.list_starts : std::vector<uint32_t>{0, drawing.items()};
  if (drawing.is_product()) best_of_last_ = {0};
  for (size_t list = starts.size() - 1; list-- > 0;) {
    std::stable_sort(
        order_.begin() + starts[list], order_.begin() + starts[list + 1],
        [&](uint32_t a, uint32_t b) { return reduced.of_item[a] > reduced.of_item[b]; });
    uint32_t least = UINT32_MAX;
    for (uint32_t position = starts[list + 1]; position-- > starts[list];) {
      least_item_from_[position] = least = std::min(least, order_[position]);
    }
    if (drawing.is_product() && least != UINT32_MAX) {
      best_of_last_.push_back(best_of_last_.back() + reduced.of_item[order_[starts[list]]]);
    }
  }
  for (const uint32_t item : order_) {
    reduced_.push_back(reduced.of_item[item]);
    copies_before_.push_back(copies_before_.back() + drawing.copies[item]);
    for (uint32_t copy = 0; copy < drawing.copies[item]; ++copy) {
      total_before_.push_back(total_before_.back() + reduced_.back());
    }
  }
}

}  // namespace crossjoin::best_rows
