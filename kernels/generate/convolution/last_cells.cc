#include "kernels/generate/convolution/last_cells.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace crossjoin {

bool LastCells::Add(uint64_t first, uint64_t end) {
  if (slots_ == 2 || end - first >= palette_cells()) return SendGathered() && SendRun(first, end);
  return WithCellType(shape_.cell_bytes, [&]<typename Value>(Value /*zero*/) {
    uint8_t* const palette = Cell(0);
    for (uint64_t cell = first; cell < end; ++cell) {
      StoreCell(cell, palette + gathered_ * sizeof(Value), sizeof(Value));
      if (++gathered_ == kMaxPaletteBytes / sizeof(Value) && !SendGathered()) return false;
    }
    return true;
  });
}

bool LastCells::Finish() {
  const bool goes_on = SendGathered();
  std::fill_n(Cell(0), kMaxPaletteBytes, 0);
  return goes_on;
}

bool LastCells::SendRun(uint64_t first, uint64_t end) {
  const uint32_t width = shape_.cell_bytes;
  if (steps_ == nullptr) {
    steps_ = MakeTable(shape_, table_rows_);
    steps_->offsets.resize(steps_->packed_bytes() + kPadding);
    for (uint64_t row = 0; row < table_rows_; ++row) {
      uint8_t* const cells = &steps_->offsets[((row + 1) * shape_.columns - slots_) * width];
      StoreCell(row, cells, width);
      if (slots_ == 2) StoreCell(-row, cells + width, width);
    }
  }
  for (; first < end; first += table_rows_) {
    StoreCell(first, Cell(0), width);
    if (slots_ == 2) StoreCell(both_ - first, Cell(1), width);
    const auto rows = static_cast<uint32_t>(std::min<uint64_t>(end - first, table_rows_));
    if (!output_.Send({steps_.get(), 0, rows, row_})) return false;
  }
  return true;
}

bool LastCells::SendGathered() {
  if (gathered_ == 0) return true;
  if (picks_ == nullptr) {
    const uint32_t width = shape_.cell_bytes;
    picks_ = MakeTable(shape_, palette_cells());
    picks_->window = shape_.row_bytes() - width;
    picks_->palette_bytes = kMaxPaletteBytes;
    picks_->picks.assign(picks_->packed_bytes() + kPadding, kNoPick);
    for (size_t row = 0; row < picks_->rows; ++row) {
      uint8_t* const cell = &picks_->picks[row * shape_.row_bytes() + picks_->window];
      std::iota(cell, cell + width, row * width);
    }
  }
  return output_.Send({picks_.get(), 0, std::exchange(gathered_, 0), row_});
}

}  // namespace crossjoin
