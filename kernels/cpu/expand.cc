#include "kernels/cpu/expand.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/expand.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace crossjoin::HWY_NAMESPACE {
namespace {

#if HWY_TARGET == HWY_SCALAR

void ExpandTile(const Tile& tile, uint8_t* out) {
  const Table& table = *tile.table;
  const size_t row_bytes = table.shape.row_bytes();
  const uint32_t width = table.shape.cell_bytes;
  for (size_t row = tile.first; row < tile.first + tile.rows; ++row, out += row_bytes) {
    const size_t at = row * row_bytes;
    for (size_t b = 0; b < row_bytes; ++b) {
      out[b] = tile.left[b < table.window ? b : table.window + table.picks[at + b]];
    }
    for (size_t b = 0; b < row_bytes && !table.offsets.empty(); b += width) {
      StoreCell(LoadCell(out + b, width) + LoadCell(&table.offsets[at + b], width), out + b, width);
    }
  }
}

#else

namespace hn = hwy::HWY_NAMESPACE;

using Bytes = hn::CappedTag<uint8_t, 64>;
using Vector = hn::Vec<Bytes>;

// A byte shuffle reaches across this many bytes.
constexpr size_t kBlock = 16;

constexpr size_t kLongestRepeat = 128;
constexpr uint32_t kRowsWorthRepeating = 8;

// kRepeat[n][i] is i % n: the shuffle that repeats a row of n bytes.
alignas(64) constexpr auto kRepeat = [] {
  std::array<std::array<uint8_t, 192>, kBlock + 1> indices{};
  for (size_t n = 1; n <= kBlock; ++n) {
    for (size_t i = 0; i < indices[n].size(); ++i) indices[n][i] = i % n;
  }
  return indices;
}();

HWY_INLINE Vector LoadBlock(const uint8_t* from) {
  alignas(kBlock) uint8_t block[kBlock];
  hwy::CopyBytes<kBlock>(from, block);
  return hn::LoadDup128(Bytes(), block);
}

// Completes a vector of left bytes, which are zero within the window, with the table's bytes at
// the same place. kPalettes is the number of blocks that the palette takes.
template <typename Cell, int kPalettes, bool kOffsets>
struct Joiner {
  const uint8_t* picks;
  const uint8_t* offsets;
  const uint8_t* palette;

  HWY_INLINE Vector operator()(Vector left, Vector low, Vector high, size_t at) const {
    const Bytes bytes;
    if constexpr (kPalettes == 1) {
      left = hn::Or(left, hn::TableLookupBytesOr0(low, hn::LoadU(bytes, picks + at)));
    } else if constexpr (kPalettes == 2) {
      const Vector pick = hn::LoadU(bytes, picks + at);
      const Vector within = hn::And(pick, hn::Set(bytes, kNoPick | (kBlock - 1)));
      left = hn::Or(left, hn::IfThenElse(hn::Eq(pick, within), hn::TableLookupBytesOr0(low, within),
                                         hn::TableLookupBytesOr0(high, within)));
    }
    if constexpr (kOffsets) {
      const hn::Repartition<Cell, Bytes> cells;
      left = hn::BitCast(bytes, hn::Add(hn::BitCast(cells, left),
                                        hn::BitCast(cells, hn::LoadU(bytes, offsets + at))));
    }
    return left;
  }
};

template <typename Cell, int kPalettes, bool kOffsets>
void ExpandAs(const Tile& tile, uint8_t* HWY_RESTRICT out) {
  const Bytes bytes;
  const size_t lanes = hn::Lanes(bytes);
  const Table& table = *tile.table;
  const size_t row_bytes = table.shape.row_bytes();
  const size_t window = table.window;
  const size_t skip = tile.first * row_bytes;
  const size_t total = tile.rows * row_bytes;
  const uint8_t* const left = tile.left;
  const Joiner<Cell, kPalettes, kOffsets> join{kPalettes > 0 ? table.picks.data() + skip : nullptr,
                                               kOffsets ? table.offsets.data() + skip : nullptr,
                                               left + window};
  const Vector low = kPalettes > 0 ? LoadBlock(join.palette) : hn::Zero(bytes);
  const Vector high = kPalettes > 1 ? LoadBlock(join.palette + kBlock) : hn::Zero(bytes);

  if (total == 0) return;
  if (row_bytes <= kBlock) {
    // The left row repeats across a register, and one shuffle turns it for the next vector. After
    // the first store, every store is aligned.
    alignas(64) uint8_t masked[64];
    if constexpr (kPalettes > 0) {
      hn::Store(hn::IfThenElseZero(hn::FirstN(bytes, window), LoadBlock(left)), bytes, masked);
    }
    const Vector row = LoadBlock(kPalettes > 0 ? masked : left);
    const uint8_t* const repeat = kRepeat[row_bytes].data();
    hn::StoreU(join(hn::TableLookupBytes(row, hn::Load(bytes, repeat)), low, high, 0), bytes, out);
    size_t at = lanes - reinterpret_cast<uintptr_t>(out) % lanes / sizeof(Cell) * sizeof(Cell);
    Vector even = hn::TableLookupBytes(row, hn::LoadU(bytes, repeat + at));
    Vector odd = hn::TableLookupBytes(row, hn::LoadU(bytes, repeat + repeat[at] + lanes));
    const Vector turn = LoadBlock(repeat + 2 * lanes);
    for (; at < total; at += 2 * lanes) {
      const Vector first = join(even, low, high, at);
      const Vector second = join(odd, low, high, at + lanes);
      hn::StoreU(first, bytes, out + at);
      hn::StoreU(second, bytes, out + at + lanes);
      even = hn::TableLookupBytes(even, turn);
      odd = hn::TableLookupBytes(odd, turn);
    }
    return;
  }

  if (row_bytes <= kLongestRepeat && tile.rows >= kRowsWorthRepeating) {
    // The left row repeats in memory instead, and each aligned store loads it at its own phase.
    alignas(64) uint8_t repeated[kLongestRepeat + 6 * 64];
    const size_t period = (2 * lanes + row_bytes - 1) / row_bytes * row_bytes;
    for (size_t row = 0; row < period + 2 * lanes; row += row_bytes) {
      for (size_t b = 0; b < row_bytes && row + b < period + 2 * lanes; b += lanes) {
        hn::StoreU(
            hn::IfThenElseZero(hn::FirstN(bytes, std::min(lanes, window - std::min(window, b))),
                               hn::LoadU(bytes, left + b)),
            bytes, repeated + row + b);
      }
    }
    hn::StoreU(join(hn::Load(bytes, repeated), low, high, 0), bytes, out);
    size_t at = lanes - reinterpret_cast<uintptr_t>(out) % lanes / sizeof(Cell) * sizeof(Cell);
    for (size_t phase = at; at < total; at += 2 * lanes) {
      const Vector first = join(hn::LoadU(bytes, repeated + phase), low, high, at);
      const Vector second = join(hn::LoadU(bytes, repeated + phase + lanes), low, high, at + lanes);
      hn::StoreU(first, bytes, out + at);
      hn::StoreU(second, bytes, out + at + lanes);
      phase += 2 * lanes;
      phase -= phase >= period ? period : 0;
    }
    return;
  }

  // A wider row is vectors before the window, one that straddles its edge, and vectors within it.
  const size_t edge = (kPalettes > 0 ? window : row_bytes - 1) / lanes * lanes;
  const Vector at_edge =
      hn::IfThenElseZero(hn::FirstN(bytes, window - edge), hn::LoadU(bytes, left + edge));
  const Joiner<Cell, 0, kOffsets> add{nullptr, join.offsets, nullptr};
  for (size_t row = 0; row < total; row += row_bytes) {
    for (size_t b = 0; b < edge; b += lanes) {
      hn::StoreU(add(hn::LoadU(bytes, left + b), low, high, row + b), bytes, out + row + b);
    }
    hn::StoreU(join(at_edge, low, high, row + edge), bytes, out + row + edge);
    for (size_t b = edge + lanes; kPalettes > 0 && b < row_bytes; b += lanes) {
      hn::StoreU(join(hn::Zero(bytes), low, high, row + b), bytes, out + row + b);
    }
  }
}

template <typename Cell, bool kOffsets>
void ExpandCells(const Tile& tile, uint8_t* out) {
  if (tile.table->picks.empty()) return ExpandAs<Cell, 0, kOffsets>(tile, out);
  if (tile.table->palette_bytes <= kBlock) return ExpandAs<Cell, 1, kOffsets>(tile, out);
  ExpandAs<Cell, 2, kOffsets>(tile, out);
}

void ExpandTile(const Tile& tile, uint8_t* out) {
  if (tile.table->offsets.empty()) return ExpandCells<uint8_t, false>(tile, out);
  switch (tile.table->shape.cell_bytes) {
    case 1:
      return ExpandCells<uint8_t, true>(tile, out);
    case 2:
      return ExpandCells<uint16_t, true>(tile, out);
    case 4:
      return ExpandCells<uint32_t, true>(tile, out);
    default:
      return ExpandCells<uint64_t, true>(tile, out);
  }
}

#endif

}  // namespace
}  // namespace crossjoin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crossjoin {

HWY_EXPORT(ExpandTile);

void Expand(const Tile& tile, uint8_t* out) { HWY_DYNAMIC_DISPATCH(ExpandTile)(tile, out); }

}  // namespace crossjoin
#endif
