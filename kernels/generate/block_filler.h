// Sinks that expand tiles into rows. Not thread-safe.
#pragma once

#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "kernels/generate/tile.h"

namespace crossjoin {

// A view of packed rows of one shape.
struct RowBlock {
  RowShape shape;
  uint64_t rows = 0;
  const uint8_t* cells = nullptr;  // [rows][shape.columns], little-endian

  size_t bytes() const { return rows * shape.row_bytes(); }
  uint64_t cell(size_t row, size_t column) const {
    return LoadCell(cells + (row * shape.columns + column) * shape.cell_bytes, shape.cell_bytes);
  }

  // Replaces `values` with every cell. They must fit.
  template <typename Value>
  void Widen(std::vector<Value>& values) const {
    values.resize(rows * shape.columns);
    for (size_t i = 0; i < values.size(); ++i) values[i] = cell(0, i);
  }
};

// Fills one reused buffer, and hands it over whenever it is full or the rows change shape.
class BlockFiller final : public TileSink {
 public:
  // The block is valid during the call. Returns false to end the walk.
  using Consumer = std::function<bool(const RowBlock&)>;

  // A block has at most `block_bytes`, or one row.
  BlockFiller(size_t block_bytes, Consumer consume)
      : block_bytes_(block_bytes), consume_(std::move(consume)) {}

  bool Take(const Tile& tile) override;

  // Hands over the last rows. Call it when the walk is done.
  bool Flush();

 private:
  const size_t block_bytes_;
  const Consumer consume_;
  std::vector<uint8_t> buffer_;
  RowShape shape_;
  uint64_t rows_ = 0;
  uint64_t capacity_ = 0;  // rows
};

// Keeps every cell. For short walks.
class CellCollector final : public TileSink {
 public:
  bool Take(const Tile& tile) override;
  std::vector<uint64_t> Finish() && { return std::move(cells_); }

 private:
  std::vector<uint8_t> packed_;
  std::vector<uint64_t> cells_;
};

}  // namespace crossjoin
