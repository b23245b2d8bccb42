// The items of any space: what its cells stand for, numbered as the rows of their table.
#ifndef CROSSJOIN_KERNELS_SCORE_ITEMS_H_
#define CROSSJOIN_KERNELS_SCORE_ITEMS_H_

#include <algorithm>
#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "kernels/generate/constraints/rules.h"

namespace crossjoin::score {

// The most items times places, for which a measure may keep a number each.
inline constexpr uint64_t kMaxTerms = 1 << 24;

// A product or a cross-join has the items of its lists in turn. A part of a partition or a
// composition is the item with its number, and so is a block of a set partition.
struct Items {
  // Fails if a cell's meaning would depend on the row.
  static absl::StatusOr<Items> Of(const Space& space);

  // The item that cell 0 stands for at a place.
  uint32_t FirstAt(size_t place) const { return firsts[std::min(place, firsts.size() - 1)]; }
  uint32_t EndAt(size_t place) const { return ends[std::min(place, ends.size() - 1)]; }
  uint32_t CellOf(uint32_t item) const {
    return item - *std::prev(std::upper_bound(lists.begin(), lists.end(), item));
  }

  // Whether data of so many rows has one for each item, which is then row `item % rows`.
  bool Fits(size_t rows) const;

  // One that has all the space's rows and more, for constraints where it has none of its own.
  Drawing Relaxed() const {
    return {.copies = std::vector(count, std::max(max_k, 1U)), .min_k = min_k, .max_k = max_k};
  }

  uint32_t count = 0;
  uint32_t min_k = 0;  // cells in a row
  uint32_t max_k = 0;
  std::vector<uint32_t> lists;   // the first item of each
  std::vector<uint32_t> firsts;  // for each place; the last also serves all later ones
  std::vector<uint32_t> ends;
  bool blocks = false;  // of a set partition, whose table has a row for each place
  bool parts = false;   // so that a table may have rows to spare
};

// Those of a cross-join, at any depth; or the space itself.
std::vector<SpaceSpec> FactorsOf(const SpaceSpec& spec);

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_ITEMS_H_
