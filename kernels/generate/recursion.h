// A generator written as the paper writes it: a convolution over a split of the item list.
// Combinations, products, nested spaces and split-order permutations differ only in these fields.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "kernels/generate/census.h"
#include "kernels/generate/generator.h"
#include "kernels/generate/segment.h"

namespace crossjoin {

// A factor of the recursion: the ways to fill `k` slots of a row, from `slot` on, with the items
// of a segment.
struct Draw {
  Segment from;
  uint32_t k = 0;
  uint32_t slot = 0;
  bool reversed = false;

  // The two factors of term j of this draw's convolution.
  Draw Left(const Halves& halves, uint32_t j) const {
    const bool reflect = from.split == Split::kReflected && k > 1 && j % 2 == 1;
    return {halves.left, k - j, slot, reversed != reflect};
  }
  Draw Right(const Halves& halves, uint32_t j) const {
    return {halves.right, j, slot + k - j, reversed};
  }
};

// How items are written when each is more than its own number. Immutable and thread-safe.
class ItemSpelling {
 public:
  virtual ~ItemSpelling() = default;

  // Packs items [first, first + count) one after another. `out` has kPadding to spare.
  virtual void Spell(uint64_t first, uint64_t count, uint8_t* out) const = 0;

  // The item that `cells` spell.
  virtual absl::StatusOr<uint64_t> Read(absl::Span<const uint64_t> cells) const = 0;
};

struct Recursion final : Generator {
  RowShape shape;
  std::vector<Draw> roots;  // their product, the first varying slowest
  JoinList list;
  std::shared_ptr<const Census> census;
  std::shared_ptr<const ItemSpelling> spelling;  // null when an item is one cell with its number

  uint32_t slot_cells() const { return shape.size == 0 ? 1 : shape.columns / shape.size; }
  uint32_t slot_bytes() const { return slot_cells() * shape.cell_bytes; }

  Halves Halve(const Segment& segment, uint32_t k) const {
    return k == 1 ? JoinList::HalveRun(segment) : list.Halve(segment);
  }

  BigInt Count() const override;
  absl::StatusOr<BigInt> Rank(absl::Span<const uint64_t> row, const StopCheck& stop) const override;
  void Walk(const BigInt& from, TileOutput& output) const override;
};

}  // namespace crossjoin
