// Sends rows that have no factors, as tiles whose table is the rows themselves. Not thread-safe.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "kernels/generate/tile.h"

namespace crossjoin {

// Each method returns false if the sink ends the walk.
class LiteralRows {
 public:
  LiteralRows(RowShape shape, TileSink& sink)
      : shape_(shape), sink_(sink), zeros_(shape.row_bytes() + kPadding) {}

  bool Add(const uint8_t* row) {
    constexpr size_t kTableBytes = 32 << 10;
    packed_.insert(packed_.end(), row, row + shape_.row_bytes());
    ++rows_;
    return (!packed_.empty() && packed_.size() < kTableBytes) || Flush();
  }

  bool Flush() {
    if (rows_ == 0) return true;
    const std::shared_ptr<Table> table = MakeTable(shape_, std::exchange(rows_, 0));
    if (!packed_.empty()) packed_.resize(packed_.size() + kPadding);
    table->offsets = std::exchange(packed_, {});
    return sink_.Take({table.get(), 0, table->rows, zeros_.data()});
  }

  // Says that every row before `rank` has been added.
  bool Reach(const BigInt& rank) { return Flush() && sink_.Reach(rank, 0); }

 private:
  const RowShape shape_;
  TileSink& sink_;
  const std::vector<uint8_t> zeros_;
  std::vector<uint8_t> packed_;
  uint32_t rows_ = 0;
};

}  // namespace crossjoin
