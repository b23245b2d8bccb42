// Writes items into the slots of a packed row. Spelled items come from a bounded cache of pages,
// so a nested space never holds all of its inner objects. Not thread-safe.
#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

#include "kernels/generate/recursion.h"
#include "kernels/generate/tiles/bounded_cache.h"

namespace crossjoin {

class SlotWriter {
 public:
  // `page_items` is the number of items worth spelling at a time.
  SlotWriter(const Recursion& recursion, uint32_t page_items);

  // Writes first, first + step, ... into `count` slots. `out` has kPadding to spare.
  void Write(uint64_t first, uint64_t step, uint32_t count, uint8_t* out) {
    if (spelling_ != nullptr) {
      for (uint32_t i = 0; i < count; ++i) WriteSpelled(first + i * step, out + i * slot_bytes_);
      return;
    }
    if (count == 1) return StoreCell(first, out, slot_bytes_);
    WithCellType(slot_bytes_, [=]<typename Cell>(Cell /*zero*/) {
      WriteProgression<Cell>(first, step, count, out);
    });
  }

 private:
  // Works in whole groups, which compile to vector stores, and then mends the overshoot.
  template <typename Cell>
  static void WriteProgression(Cell first, Cell step, size_t count, uint8_t* out) {
    using Group __attribute__((vector_size(16))) = Cell;
    constexpr size_t kLanes = sizeof(Group) / sizeof(Cell);
    Group group{};
    for (size_t i = 0; i < kLanes; ++i) group[i] = i;
    group = group * step + first;
    uint8_t* const end = out + count * sizeof(Cell);
    Group after;
    std::memcpy(&after, end, sizeof after);
    for (; out < end; out += sizeof group, group += static_cast<Cell>(step * kLanes)) {
      std::memcpy(out, &group, sizeof group);
    }
    std::memcpy(end, &after, sizeof after);
  }

  void WriteSpelled(uint64_t item, uint8_t* out) {
    if (item >> page_shift_ != page_number_) TurnTo(item >> page_shift_);
    std::memcpy(out, page_ + (item - (page_number_ << page_shift_)) * slot_bytes_, slot_bytes_);
  }
  void TurnTo(uint64_t page_number);

  const ItemSpelling* spelling_;
  size_t slot_bytes_;
  uint64_t items_;
  int page_shift_;
  BoundedCache<uint64_t, std::vector<uint8_t>> pages_;
  uint64_t page_number_ = ~uint64_t{0};
  const uint8_t* page_ = nullptr;
};

}  // namespace crossjoin
