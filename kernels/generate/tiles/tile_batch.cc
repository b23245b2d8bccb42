#include "kernels/generate/tile_batch.h"

#include <algorithm>

#include "kernels/cpu/expand.h"

namespace crossjoin {

bool TileBatch::Replay(TileSink& sink) const {
  for (size_t index = 0; index < entries.size(); ++index) {
    if (!sink.Take(tile(index))) return false;
  }
  return true;
}

void BatchReader::Read(uint64_t rows, uint8_t* out) {
  while (rows > 0) {
    Tile part = batch_->tile(entry_);
    const uint32_t unread = part.rows - rows_read_;
    part.first += rows_read_;
    part.rows = std::min<uint64_t>(unread, rows);
    Expand(part, out);
    out += part.rows * batch_->shape.row_bytes();
    rows -= part.rows;
    rows_read_ += part.rows;
    if (part.rows == unread) {
      ++entry_;
      rows_read_ = 0;
    }
  }
}

bool TileBatcher::Take(const Tile& tile) {
  const Table& table = *tile.table;
  const size_t tile_bytes = sizeof(TileBatch::Entry) + table.left_bytes();
  for (uint32_t taken = 0; taken < tile.rows;) {
    const bool fits = factor_bytes_ + tile_bytes + table.memory_bytes() <= kFactorBytes;
    if ((table.shape != batch_.shape || !fits) && !Flush()) return false;
    if (batch_.rows == 0) {
      batch_.shape = table.shape;
      capacity_ =
          std::max<size_t>(1, expanded_bytes_ / std::max<size_t>(1, table.shape.row_bytes()));
    }
    if (&table != last_table_) {
      const auto [position, fresh] = positions_.try_emplace(&table, batch_.tables.size());
      if (fresh) {
        batch_.tables.push_back(table.shared_from_this());
        factor_bytes_ += table.memory_bytes();
      }
      last_table_ = &table;
      last_position_ = position->second;
    }
    const auto rows =
        static_cast<uint32_t>(std::min<uint64_t>(tile.rows - taken, capacity_ - batch_.rows));
    batch_.entries.push_back(
        {last_position_, tile.first + taken, rows, static_cast<uint32_t>(batch_.lefts.size())});
    batch_.lefts.insert(batch_.lefts.end(), tile.left, tile.left + table.left_bytes());
    factor_bytes_ += tile_bytes;
    taken += rows;
    batch_.rows += rows;
    if (batch_.rows == capacity_ && !Flush()) return false;
  }
  return true;
}

bool TileBatcher::Flush() {
  if (batch_.rows == 0) return true;
  batch_.lefts.resize(batch_.lefts.size() + kPadding);
  positions_.clear();
  last_table_ = nullptr;
  factor_bytes_ = 0;
  return consume_(std::exchange(batch_, {}));
}

}  // namespace crossjoin
