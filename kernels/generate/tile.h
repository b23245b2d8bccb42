// A tile is one term of a convolution: a left row joined with a slice of a small table. Spaces cut
// rank ranges into tiles; a sink expands them into rows or keeps them as factors.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <vector>

#include "kernels/algebra/big_int.h"

namespace crossjoin {

static_assert(std::endian::native == std::endian::little, "rows are packed little-endian");

// Kernels may read, and write, this many bytes past the end of any packed array.
inline constexpr size_t kPadding = 128;

inline constexpr uint32_t kMaxColumns = 1 << 16;
inline constexpr uint32_t kMaxPaletteBytes = 32;
inline constexpr uint8_t kNoPick = 0x80;

// A walk forgets its tables when together they pass this size.
inline constexpr size_t kTableCacheBytes = size_t{16} << 20;

struct RowShape {
  uint32_t size = 0;        // K: the items, or inner objects, in a row
  uint32_t columns = 0;     // cells in a row: K times the cells of an item
  uint32_t cell_bytes = 1;  // 1, 2, 4 or 8

  size_t row_bytes() const { return size_t{columns} * cell_bytes; }
  bool operator==(const RowShape&) const = default;
};

// The narrowest cell that holds every value below `bound`.
inline uint32_t CellBytesFor(uint64_t bound) {
  return bound <= 1U << 8 ? 1 : bound <= 1U << 16 ? 2 : bound <= uint64_t{1} << 32 ? 4 : 8;
}

// Calls `visit` with a zero of the unsigned type that is `cell_bytes` wide.
template <typename Visitor>
[[gnu::always_inline]] inline auto WithCellType(uint32_t cell_bytes, const Visitor& visit) {
  if (cell_bytes == 1) return visit(uint8_t{});
  if (cell_bytes == 2) return visit(uint16_t{});
  if (cell_bytes == 4) return visit(uint32_t{});
  return visit(uint64_t{});
}

inline uint64_t LoadCell(const uint8_t* at, uint32_t cell_bytes) {
  return WithCellType(cell_bytes, [&](auto cell) -> uint64_t {
    std::memcpy(&cell, at, sizeof cell);
    return cell;
  });
}

// Keeps the low bytes of `value`.
inline void StoreCell(uint64_t value, uint8_t* at, uint32_t cell_bytes) {
  WithCellType(cell_bytes, [&](auto cell) { std::memcpy(at, &value, sizeof cell); });
}

// The right factor of a tile. Row r of the tile comes from the left row in two steps:
//
//   1. byte b is left[b] for b < window, else left[window + picks[r][b]]     (interleave)
//   2. cell c gains offsets[r][c], wrapping at the cell's width              (cross-join)
//
// Immutable once shared.
struct Table : std::enable_shared_from_this<Table> {
  RowShape shape;
  uint32_t rows = 0;
  uint32_t window = 0;           // equals row_bytes when there are no picks
  uint32_t palette_bytes = 0;    // every pick is below this, at most kMaxPaletteBytes
  std::vector<uint8_t> picks;    // [rows][row_bytes] + kPadding, kNoPick before window; or empty
  std::vector<uint8_t> offsets;  // [rows][row_bytes] + kPadding; or empty for all zeros

  size_t left_bytes() const { return size_t{window} + palette_bytes; }
  size_t packed_bytes() const { return rows * shape.row_bytes(); }
  size_t memory_bytes() const { return sizeof(Table) + picks.size() + offsets.size(); }
};

// A table that copies the left row `rows` times, until it is given picks or offsets.
inline std::shared_ptr<Table> MakeTable(RowShape shape, uint32_t rows) {
  auto table = std::make_shared<Table>();
  table->shape = shape;
  table->rows = rows;
  table->window = shape.row_bytes();
  return table;
}

// A view, valid during the call that receives it. `table->shared_from_this()` keeps the table.
struct Tile {
  const Table* table;
  uint32_t first;  // of the table's rows
  uint32_t rows;
  const uint8_t* left;  // table->left_bytes() + kPadding
};

class TileSink {
 public:
  virtual ~TileSink() = default;

  // Receives tiles in rank order. Returns false to end the walk.
  virtual bool Take(const Tile& tile) = 0;

  // A filtered walk says now and then where it is: the next row is the first of those from `rank`
  // on, after `skip` of them. Returns false to end the walk.
  virtual bool Reach(const BigInt& /*rank*/, uint64_t /*skip*/) { return true; }
};

}  // namespace crossjoin
