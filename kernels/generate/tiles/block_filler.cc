#include "kernels/generate/block_filler.h"

#include <algorithm>

#include "kernels/cpu/expand.h"

namespace crossjoin {

bool BlockFiller::Take(const Tile& tile) {
  if (capacity_ == 0 || tile.table->shape != shape_) {
    if (!Flush()) return false;
    shape_ = tile.table->shape;
    capacity_ = std::max<size_t>(1, block_bytes_ / std::max<size_t>(1, shape_.row_bytes()));
    buffer_.resize(capacity_ * shape_.row_bytes() + kPadding);
  }
  if (tile.rows < capacity_ - rows_) {
    Expand(tile, buffer_.data() + std::exchange(rows_, rows_ + tile.rows) * shape_.row_bytes());
    return true;
  }
  for (Tile rest = tile; rest.rows > 0;) {
    Tile part = rest;
    part.rows = std::min<uint64_t>(rest.rows, capacity_ - rows_);
    Expand(part, buffer_.data() + rows_ * shape_.row_bytes());
    rest.first += part.rows;
    rest.rows -= part.rows;
    rows_ += part.rows;
    if (rows_ == capacity_ && !Flush()) return false;
  }
  return true;
}

bool BlockFiller::Flush() {
  return rows_ == 0 || consume_({shape_, std::exchange(rows_, 0), buffer_.data()});
}

bool CellCollector::Take(const Tile& tile) {
  const RowShape shape = tile.table->shape;
  const size_t bytes = tile.rows * shape.row_bytes();
  packed_.resize(std::max(packed_.size(), bytes + kPadding));
  Expand(tile, packed_.data());
  for (size_t at = 0; at < bytes; at += shape.cell_bytes) {
    cells_.push_back(LoadCell(&packed_[at], shape.cell_bytes));
  }
  return true;
}

}  // namespace crossjoin
