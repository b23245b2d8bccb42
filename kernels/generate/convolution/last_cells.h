// Tiles for rows that differ only in their last choice, when its cells are too many for a table of
// their grade. A long run of cells is offsets from its first; short runs are gathered into
// palettes. Not thread-safe.
#pragma once

#include <cstdint>
#include <memory>

#include "kernels/generate/generator.h"

namespace crossjoin {

// Add and Finish return false when the walk is over.
class LastCells {
 public:
  // With two `slots`, the second cell is `both` less the first.
  LastCells(RowShape shape, uint32_t slots, uint32_t table_rows, TileOutput& output)
      : shape_(shape), slots_(slots), table_rows_(table_rows), output_(output) {}

  // `row` holds the other cells, and has room for a palette.
  void Begin(uint8_t* row, uint64_t both) {
    row_ = row;
    both_ = both;
  }

  // The rows with each cell in [first, end).
  bool Add(uint64_t first, uint64_t end);

  // Leaves the row with zeros after the other cells.
  bool Finish();

 private:
  uint32_t palette_cells() const { return kMaxPaletteBytes / shape_.cell_bytes; }
  uint8_t* Cell(uint32_t index) {
    return row_ + size_t{shape_.columns - slots_ + index} * shape_.cell_bytes;
  }
  bool SendRun(uint64_t first, uint64_t end);
  bool SendGathered();

  const RowShape shape_;
  const uint32_t slots_;
  const uint32_t table_rows_;
  TileOutput& output_;
  uint8_t* row_ = nullptr;
  uint64_t both_ = 0;
  uint32_t gathered_ = 0;
  std::shared_ptr<Table> steps_;  // row i adds i to the first cell, and takes i from the second
  std::shared_ptr<Table> picks_;  // row i picks cell i of the palette
};

}  // namespace crossjoin
