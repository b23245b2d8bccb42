// The table of each grade of a graded recursion, built once from the tables of the grades that
// follow it. Not thread-safe.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "kernels/algebra/counting.h"
#include "kernels/cpu/expand.h"
#include "kernels/generate/convolution/prefix.h"
#include "kernels/generate/tiles/bounded_cache.h"

namespace crossjoin {

// A prefix, with its cells packed as the left row of a tile.
template <Prefix P>
class PartialRow {
 public:
  PartialRow(RowShape shape, P empty)
      : shape_(shape),
        prefix_(std::move(empty)),
        cells_(shape.columns),
        bytes_(shape.row_bytes() + kMaxPaletteBytes + kPadding) {}

  RowShape shape() const { return shape_; }
  const P& prefix() const { return prefix_; }
  uint32_t slot() const { return slot_; }
  uint32_t slots_left() const { return shape_.columns - slot_; }
  uint8_t* bytes() { return bytes_.data(); }

  uint64_t Next(uint64_t from) const {
    const uint64_t cell = prefix_.Next(from);
    return cell <= prefix_.Last() ? cell : kNoCell;
  }

  void Push(uint64_t cell) {
    prefix_.Push(cell);
    Store(slot_, cell);
    cells_[slot_++] = cell;
  }

  uint64_t Pop() {
    Store(--slot_, 0);
    prefix_.Pop(cells_[slot_]);
    return cells_[slot_];
  }

  // Writes the palette after the prefix, and returns its length.
  size_t WritePalette() {
    return WithCellType(shape_.cell_bytes, [this]<typename Cell>(Cell /*zero*/) {
      uint8_t* const palette = &bytes_[slot_ * sizeof(Cell)];
      size_t length = 0;
      prefix_.ForEachInPalette(
          [&](uint64_t cell) { StoreCell(cell, palette + length++ * sizeof(Cell), sizeof(Cell)); });
      return length;
    });
  }

 private:
  void Store(size_t slot, uint64_t cell) {
    StoreCell(cell, &bytes_[slot * shape_.cell_bytes], shape_.cell_bytes);
  }

  const RowShape shape_;
  P prefix_;
  uint32_t slot_ = 0;
  std::vector<uint64_t> cells_;
  std::vector<uint8_t> bytes_;  // zero after the prefix, but for a palette
};

// Rewrites the offsets of a table, from cell `slot` on, as picks from the palette that holds them.
void OffsetsToPicks(uint32_t slot, const uint8_t* palette, size_t palette_cells, Table& table);

template <Prefix P>
class SuffixTables {
 public:
  // The first suffixes of a prefix, and the next cell with which the others begin, or kNoCell.
  struct Found {
    Tile tile;
    uint64_t rest;
  };

  SuffixTables(PartialRow<P>& row, uint32_t max_rows) : row_(row), max_rows_(max_rows) {}

  // For the row as it stands. The tile may have no rows, and is valid until the next call.
  Found Find() {
    if (max_rows_ == 1 || row_.slots_left() > kLongestSuffix || !row_.prefix().Tabulates()) {
      return {};
    }
    suffixes_.MakeRoom();
    Suffixes& suffixes = Lookup();
    const auto [rows, rest] = Reach(suffixes);
    if (rows == 0 || (rest != kNoCell && rows < kFewRows)) return {{}, rows == 0 ? rest : 0};
    return {TileOf(suffixes, rows), rest};
  }

 private:
  static constexpr uint32_t kLongestSuffix = 255;  // bounds the depth of the recursion
  static constexpr uint32_t kFewRows = 2;

  // Of one grade. Their number is known before their table is needed.
  struct Suffixes {
    uint64_t first_cell = 0;
    bool complete = false;       // whether `rows` counts them all
    uint32_t rows = 0;           // that begin with the first next cells, as many as fit
    std::vector<uint32_t> ends;  // if sliced: the rows up to and with each of those cells
    std::shared_ptr<const Table> table;
  };

  // How many rows the prefix takes from the table of its grade, and where the rest begin.
  std::pair<uint32_t, uint64_t> Reach(const Suffixes& suffixes) const {
    if constexpr (P::kSliced) {
      const uint64_t last = row_.prefix().Last() - suffixes.first_cell;
      if (last < suffixes.ends.size()) return {suffixes.ends[last], kNoCell};
      if (!suffixes.complete) return {suffixes.rows, suffixes.first_cell + suffixes.ends.size()};
    }
    if (suffixes.complete) return {suffixes.rows, kNoCell};
    return {0, 0};
  }

  Suffixes& Lookup() {
    auto grade = row_.prefix().Grade();
    const auto known = suffixes_.find(grade);
    if (known != suffixes_.end()) return known->second;
    Suffixes counted = Count();
    suffixes_.Charge(counted.ends.size() * sizeof(uint32_t));
    return suffixes_.emplace(std::move(grade), std::move(counted)).first->second;
  }

  Suffixes Count() {
    Suffixes suffixes;
    uint64_t cell = suffixes.first_cell = row_.prefix().Next(0);
    for (; cell != kNoCell; cell = row_.prefix().Next(cell + 1)) {
      row_.Push(cell);
      const auto [rows, rest] = row_.slots_left() == 0 ? std::pair{1U, kNoCell} : Reach(Lookup());
      row_.Pop();
      if (rest != kNoCell || suffixes.rows + rows > max_rows_) break;
      suffixes.rows += rows;
      if constexpr (P::kSliced) suffixes.ends.push_back(suffixes.rows);
    }
    suffixes.complete = cell == kNoCell;
    return suffixes;
  }

  Tile TileOf(Suffixes& suffixes, uint32_t rows) {
    if (suffixes.table == nullptr || suffixes.table->rows < rows) {
      // A sliced table grows by doubling, so that rows that nobody takes are seldom built.
      const auto end = std::lower_bound(suffixes.ends.begin(), suffixes.ends.end(),
                                        suffixes.table == nullptr ? rows : 2 * rows);
      suffixes.table = Build(end == suffixes.ends.end() ? suffixes.rows : *end);
    }
    if constexpr (P::kPicks) row_.WritePalette();
    return {suffixes.table.get(), 0, rows, row_.bytes()};
  }

  // Every grade that follows has been counted, so this adds none and moves no entry of the cache.
  std::shared_ptr<const Table> Build(uint32_t rows) {
    const std::shared_ptr<Table> table = MakeTable(row_.shape(), rows);
    table->offsets.resize(table->packed_bytes() + kPadding);
    const size_t prefix_bytes = size_t{row_.slot()} * row_.shape().cell_bytes;
    const std::vector<uint8_t> prefix(row_.bytes(), row_.bytes() + prefix_bytes);
    std::fill_n(row_.bytes(), prefix_bytes, 0);
    uint8_t* out = table->offsets.data();
    for (uint64_t cell = 0; out < &table->offsets[table->packed_bytes()]; ++cell) {
      out = WriteRowsWith(cell = row_.prefix().Next(cell), out);
    }
    std::copy(prefix.begin(), prefix.end(), row_.bytes());
    if constexpr (P::kPicks) {
      OffsetsToPicks(row_.slot(), row_.bytes() + prefix_bytes, row_.WritePalette(), *table);
    }
    suffixes_.Charge(table->memory_bytes());
    return table;
  }

  // Wide rows do without the tables of later grades, each of which would be as wide.
  uint8_t* WriteRowsWith(uint64_t cell, uint8_t* out) {
    constexpr size_t kWideBytes = 64;
    const size_t row_bytes = row_.shape().row_bytes();
    row_.Push(cell);
    if (row_.slots_left() == 0) {
      out = std::copy_n(row_.bytes(), row_bytes, out);
    } else if (row_bytes > kWideBytes) {
      for (uint64_t next = row_.Next(0); next != kNoCell; next = row_.Next(next + 1)) {
        out = WriteRowsWith(next, out);
      }
    } else if (Suffixes& suffixes = Lookup(); suffixes.rows > 0) {
      const Tile tile = TileOf(suffixes, Reach(suffixes).first);
      Expand(tile, out);
      out += tile.rows * row_bytes;
    }
    row_.Pop();
    return out;
  }

  PartialRow<P>& row_;
  const uint32_t max_rows_;
  BoundedCache<decltype(std::declval<P>().Grade()), Suffixes> suffixes_;
};

}  // namespace crossjoin
