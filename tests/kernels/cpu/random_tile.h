// Arbitrary well-formed tiles, and their rows by the plainest reading of the formula.
#pragma once

#include <random>
#include <vector>

#include "kernels/generate/tile.h"

namespace crossjoin {

struct RandomTile {
  explicit RandomTile(std::mt19937& random) {
    const uint32_t columns = random() % (random() % 2 == 0 ? 9 : 80);
    table = MakeTable({columns, columns, 1U << random() % 4}, 1 + random() % 70);
    const size_t row_bytes = table->shape.row_bytes();
    if (random() % 3 > 0) {
      table->offsets.resize(table->packed_bytes() + kPadding);
      for (uint8_t& byte : table->offsets) byte = random();
    }
    if (columns > 0 && random() % 2 == 0) {
      table->window = random() % columns * table->shape.cell_bytes;
      table->palette_bytes = 1 + random() % kMaxPaletteBytes;
      table->picks.assign(table->packed_bytes() + kPadding, kNoPick);
      for (size_t at = 0; at < table->packed_bytes(); ++at) {
        if (at % row_bytes >= table->window) table->picks[at] = random() % table->palette_bytes;
      }
    }
    left.resize(1 + table->left_bytes() + kPadding);
    for (uint8_t& byte : left) byte = random();
    const uint32_t first = random() % table->rows;
    tile = {table.get(), first, 1 + static_cast<uint32_t>(random() % (table->rows - first)),
            left.data() + 1};
  }

  std::vector<uint8_t> Rows() const {
    const size_t row_bytes = table->shape.row_bytes();
    std::vector<uint8_t> rows;
    int carry = 0;
    for (size_t at = tile.first * row_bytes; rows.size() < tile.rows * row_bytes; ++at) {
      const size_t b = at % row_bytes;
      const int sum = tile.left[b < table->window ? b : table->window + table->picks[at]] +
                      (table->offsets.empty() ? 0 : table->offsets[at]) +
                      (b % table->shape.cell_bytes == 0 ? 0 : carry);
      rows.push_back(sum);
      carry = sum >> 8;
    }
    return rows;
  }

  std::shared_ptr<Table> table;
  std::vector<uint8_t> left;  // misaligned by one byte
  Tile tile{};
};

}  // namespace crossjoin
