// Sends rows that have no factors, as tiles whose table is the rows themselves. Not thread-safe.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "kernels/generate/tile.h"

namespace crossjoin {

// Each method that returns a bool returns false if the sink ends the walk.
class LiteralRows {
 public:
  LiteralRows(RowShape shape, TileSink& sink)
      : shape_(shape), sink_(sink), zeros_(shape.row_bytes() + kPadding) {}

  bool Add(const uint8_t* row) {
    std::copy_n(row, shape_.row_bytes(), Room(1));
    return Commit(1);
  }

  // Where up to so many rows may be written, with kPadding to spare. Commit says how many were.
  uint8_t* Room(size_t rows) {
    const size_t bytes = (rows_ + rows) * shape_.row_bytes() + kPadding;
    if (packed_.size() < bytes) packed_.resize(bytes);
    return &packed_[rows_ * shape_.row_bytes()];
  }

  bool Commit(uint32_t rows) {
    constexpr size_t kTableBytes = 16 << 10;
    rows_ += rows;
    return (shape_.columns > 0 && rows_ * shape_.row_bytes() < kTableBytes) || Flush();
  }

  bool Flush() {
    if (rows_ == 0) return true;
    const std::shared_ptr<Table> table = MakeTable(shape_, std::exchange(rows_, 0));
    const size_t bytes = shape_.columns == 0 ? 0 : table->packed_bytes() + kPadding;
    // A sink that kept the last table gets a copy of the right size. Otherwise it borrows the
    // buffer.
    const bool lends = !sink_keeps_ && bytes > 0;
    if (lends) {
      table->offsets.swap(packed_);
    } else {
      table->offsets.assign(packed_.data(), packed_.data() + bytes);
    }
    const bool goes_on = sink_.Take({table.get(), 0, table->rows, zeros_.data()});
    sink_keeps_ = table.use_count() > 1;
    if (lends && !sink_keeps_) table->offsets.swap(packed_);
    return goes_on;
  }

  // Says that every row before `rank` has been added.
  bool Reach(const BigInt& rank) { return Flush() && sink_.Reach(rank, 0); }

 private:
  const RowShape shape_;
  TileSink& sink_;
  const std::vector<uint8_t> zeros_;
  std::vector<uint8_t> packed_;
  uint32_t rows_ = 0;
  bool sink_keeps_ = true;
};

}  // namespace crossjoin
