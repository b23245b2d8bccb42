#include "kernels/generate/convolution/suffix_tables.h"

#include <numeric>

namespace crossjoin {

void OffsetsToPicks(uint32_t slot, const uint8_t* palette, size_t palette_cells, Table& table) {
  const std::vector<uint8_t> cells = std::exchange(table.offsets, {});
  const size_t row_bytes = table.shape.row_bytes();
  table.window = slot * table.shape.cell_bytes;
  table.palette_bytes = palette_cells * table.shape.cell_bytes;
  table.picks.assign(cells.size(), kNoPick);
  WithCellType(table.shape.cell_bytes, [&]<typename Cell>(Cell /*zero*/) {
    Cell known[kMaxPaletteBytes];
    std::memcpy(known, palette, table.palette_bytes);
    for (size_t row = 0; row < table.packed_bytes(); row += row_bytes) {
      for (size_t at = row + table.window; at < row + row_bytes; at += sizeof(Cell)) {
        const auto cell = static_cast<Cell>(LoadCell(&cells[at], sizeof(Cell)));
        const size_t pick =
            std::count_if(known, known + palette_cells, [&](Cell each) { return each < cell; });
        std::iota(&table.picks[at], &table.picks[at + sizeof(Cell)], pick * sizeof(Cell));
      }
    }
  });
}

}  // namespace crossjoin
