// The depth-first walk of a graded recursion. It extends a prefix until the suffixes of its grade
// fit in a table; the prefix and that table are a tile.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "kernels/generate/convolution/last_cells.h"
#include "kernels/generate/convolution/pruner.h"
#include "kernels/generate/convolution/suffix_tables.h"
#include "kernels/generate/generator.h"

namespace crossjoin {

template <Prefix P>
class GradedWalker {
 public:
  GradedWalker(RowShape shape, const P& empty, TileOutput& output)
      : output_(output),
        pruner_(output.pruner()),
        row_(shape, empty),
        table_rows_(output.TableRows(shape, P::kTableBytes)),
        tables_(row_, table_rows_),
        last_cells_(shape, kLastSlots, table_rows_, output),
        single_row_(MakeTable(shape, 1)) {}

  // Starts at the first row that has these cells, which are none or a whole row.
  void Run(const std::vector<uint64_t>& start) {
    for (const uint64_t cell : start) Push(cell);
    for (;;) {
      uint64_t cell = SendTable();
      for (;; cell = Pop() + 1) {
        if (cell != kNoCell) cell = row_.Next(cell);
        if (cell != kNoCell && row_.slots_left() == kLastSlots) cell = SendLastCells(cell);
        if (over_) return;
        if (cell != kNoCell) break;
      }
      Push(cell);
    }
  }

 private:
  static constexpr uint32_t kLastSlots = P::kLastCellMirrors ? 2 : 1;

  void Push(uint64_t cell) {
    if (pruner_ != nullptr) pruner_->Place(row_.slot(), cell);
    row_.Push(cell);
  }

  uint64_t Pop() {
    if (pruner_ != nullptr) pruner_->KeepPlaced(row_.slot() - 1);
    return row_.Pop();
  }

  Verdict Judge() {
    if (row_.slots_left() == 0) return pruner_->Judge({});
    return pruner_->Judge({{0, row_.prefix().Last() + 1, row_.slots_left(), row_.slot()}});
  }

  // Deals with as many suffixes as it can at once. Returns the first next cell that it leaves.
  uint64_t SendTable() {
    if (pruner_ != nullptr && Judge() == Verdict::kNone) {
      over_ = !pruner_->Skip(typename P::Counter(row_.prefix()).Rows());
      return kNoCell;
    }
    if (row_.slots_left() == 0) {
      over_ = !output_.Send({single_row_.get(), 0, 1, row_.bytes()});
      return kNoCell;
    }
    const auto [tile, rest] = tables_.Find();
    if (tile.rows > 0) over_ = !output_.Send(tile);
    return over_ ? kNoCell : rest;
  }

  uint64_t SendLastCells(uint64_t cell) {
    if (pruner_ != nullptr) Judge();
    uint64_t both = 0;
    if constexpr (P::kLastCellMirrors) {
      row_.Push(cell);
      both = cell + row_.Next(0);
      row_.Pop();
    }
    last_cells_.Begin(row_.bytes(), both);
    while (cell != kNoCell && !over_) {
      const uint64_t end = row_.prefix().RunEnd(cell);
      over_ = !last_cells_.Add(cell, end);
      cell = row_.Next(end);
    }
    over_ = over_ || !last_cells_.Finish();
    return kNoCell;
  }

  TileOutput& output_;
  Pruner* const pruner_;
  PartialRow<P> row_;
  const uint32_t table_rows_;
  SuffixTables<P> tables_;
  LastCells last_cells_;
  const std::shared_ptr<const Table> single_row_;
  bool over_ = false;
};

}  // namespace crossjoin
