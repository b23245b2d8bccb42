// The kernel that turns tiles into rows.
#pragma once

#include "kernels/cuda/block.h"

namespace crossjoin::cuda {

// Tiles into rows. A thread writes one aligned word of eight bytes, so a warp's stores coalesce.
struct ExpandKernel {
  static constexpr uint32_t kNone = ~uint32_t{0};

  // Positions are in `bytes`; `picks` and `offsets` are those of the tile's first row, or kNone.
  struct Tile {
    uint64_t first_row;
    uint32_t left;
    uint32_t picks;
    uint32_t offsets;
    uint32_t window;
  };
  struct Shared {};

  const Tile* tiles;  // with one more, whose first row is the end
  uint32_t tile_count;
  const uint8_t* bytes;
  uint32_t row_bytes;
  uint32_t cell_bytes;
  uint64_t first_byte;  // of the batch's rows; a multiple of 8
  uint32_t size;
  uint8_t* out;

  uint32_t blocks() const { return (size + 8 * kThreads - 1) / (8 * kThreads); }

  CROSSJOIN_DEVICE uint64_t WordAt(uint32_t at, uint32_t length) const {
    uint64_t row = (first_byte + at) / row_bytes;
    auto b = static_cast<uint32_t>((first_byte + at) % row_bytes);
    uint32_t tile = 0;
    for (uint32_t high = tile_count; high - tile > 1;) {
      const uint32_t middle = (tile + high) / 2;
      (tiles[middle].first_row <= row ? tile : high) = middle;
    }
    uint64_t word = 0;
    uint32_t carry = 0;
    for (uint32_t i = 0; i < length; ++i) {
      const Tile own = tiles[tile];
      const uint32_t in_table = static_cast<uint32_t>(row - own.first_row) * row_bytes + b;
      const uint32_t source = b < own.window ? b : own.window + bytes[own.picks + in_table];
      const uint32_t sum = bytes[own.left + source] +
                           (own.offsets == kNone ? 0 : bytes[own.offsets + in_table]) +
                           ((b & (cell_bytes - 1)) == 0 ? 0 : carry);
      word |= uint64_t{sum & 255} << 8 * i;
      carry = sum >> 8;
      if (++b < row_bytes) continue;
      b = 0;
      if (++row == tiles[tile + 1].first_row) ++tile;
    }
    return word;
  }

  template <typename Block>
  CROSSJOIN_DEVICE void Run(Block& block, Shared& /*shared*/) const {
    block.Phase([&](uint32_t thread) {
      const uint32_t at = 8 * (block.index() * kThreads + thread);
      if (at >= size) return;
      if (size - at >= 8) {
        *reinterpret_cast<uint64_t*>(out + at) = WordAt(at, 8);
        return;
      }
      const uint64_t word = WordAt(at, size - at);
      for (uint32_t i = 0; at + i < size; ++i) out[at + i] = word >> 8 * i & 255;
    });
  }
};

}  // namespace crossjoin::cuda
