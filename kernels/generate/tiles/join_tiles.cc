#include "kernels/generate/tiles/join_tiles.h"

#include <algorithm>
#include <tuple>

#include "kernels/cpu/expand.h"
#include "kernels/generate/block_filler.h"
#include "kernels/generate/tiles/bounded_cache.h"
#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

constexpr size_t kJoinedTableBytes = 32 << 10;

// Puts a row before each tile that it takes.
class RowPrepender final : public TileSink {
 public:
  explicit RowPrepender(TileSink& sink) : sink_(sink) {}

  void SetRow(const uint8_t* row, size_t bytes) {
    head_bytes_ = bytes;
    left_.resize(std::max(left_.size(), bytes + kPadding));
    std::copy_n(row, bytes, left_.data());
  }

  // Reports of the right side count from here.
  void SetFirstRank(BigInt rank) { first_rank_ = std::move(rank); }

  bool Take(const Tile& tile) override {
    const Table& table = *tile.table;
    left_.resize(std::max(left_.size(), head_bytes_ + table.left_bytes() + kPadding));
    std::copy_n(tile.left, table.left_bytes(), &left_[head_bytes_]);
    const uint32_t slice_rows = kJoinedTableBytes / (head_bytes_ + table.shape.row_bytes() + 1) + 1;
    for (uint32_t row = tile.first, end = tile.first + tile.rows; row < end;) {
      const uint32_t start = row / slice_rows * slice_rows;
      const Table& slice = Widened(table, start, std::min(slice_rows, table.rows - start));
      const uint32_t rows = std::min(end, start + slice.rows) - row;
      if (!sink_.Take({&slice, row - start, rows, left_.data()})) return false;
      row += rows;
    }
    return true;
  }

  bool Reach(const BigInt& rank, uint64_t skip) override {
    return sink_.Reach(first_rank_ + rank, skip);
  }

 private:
  struct Slice {
    std::shared_ptr<const Table> source;  // so that its address stays its own
    std::shared_ptr<Table> table;
  };

  // Some rows of `table`, with room for the head before each.
  const Table& Widened(const Table& table, uint32_t start, uint32_t rows) {
    slices_.MakeRoom();
    Slice& slice = slices_[{&table, start, head_bytes_}];
    if (slice.table != nullptr) return *slice.table;
    const uint32_t columns = head_bytes_ / table.shape.cell_bytes + table.shape.columns;
    slice = {table.shared_from_this(), MakeTable({columns, columns, table.shape.cell_bytes}, rows)};
    Table& wide = *slice.table;
    wide.window = head_bytes_ + table.window;
    wide.palette_bytes = table.palette_bytes;
    const size_t bytes = table.shape.row_bytes();
    const auto widen = [&](const std::vector<uint8_t>& from, uint8_t blank) {
      std::vector<uint8_t> to(from.empty() ? 0 : wide.packed_bytes() + kPadding, blank);
      for (size_t row = 0; row < rows && !from.empty(); ++row) {
        std::copy_n(&from[(start + row) * bytes], bytes,
                    &to[row * (head_bytes_ + bytes) + head_bytes_]);
      }
      return to;
    };
    wide.picks = widen(table.picks, kNoPick);
    wide.offsets = widen(table.offsets, 0);
    slices_.Charge(wide.memory_bytes() + table.memory_bytes());
    return wide;
  }

  TileSink& sink_;
  size_t head_bytes_ = 0;
  std::vector<uint8_t> left_;
  BigInt first_rank_;
  BoundedCache<std::tuple<const Table*, uint32_t, size_t>, Slice> slices_;
};

// Passes tiles on, and keeps their rows as tables for as long as they are few.
class RowRecorder final : public TileSink {
 public:
  explicit RowRecorder(TileSink& sink) : sink_(sink) {}

  bool complete() const { return bytes_ <= kMostBytes; }
  bool empty() const { return tables_.empty(); }

  bool Take(const Tile& tile) override {
    const RowShape shape = tile.table->shape;
    bytes_ += tile.rows * (shape.row_bytes() + 1);
    if (!complete()) return sink_.Take(tile);
    if (tables_.empty() || tables_.back()->shape != shape || shape.columns == 0) {
      tables_.push_back(MakeTable(shape, 0));
      zeros_.resize(std::max(zeros_.size(), shape.row_bytes() + kPadding));
      bytes_ += sizeof(Table) + kPadding;
    }
    Table& table = *tables_.back();
    const size_t end = table.packed_bytes();
    table.rows += tile.rows;
    if (shape.columns > 0) {
      table.offsets.resize(table.packed_bytes() + kPadding);
      Expand(tile, &table.offsets[end]);
    }
    return sink_.Take(tile);
  }

  bool Reach(const BigInt& rank, uint64_t skip) override { return sink_.Reach(rank, skip); }

  bool Replay() const {
    return std::all_of(tables_.begin(), tables_.end(), [&](const std::shared_ptr<Table>& table) {
      return sink_.Take({table.get(), 0, table->rows, zeros_.data()});
    });
  }

 private:
  static constexpr size_t kMostBytes = 1 << 20;

  TileSink& sink_;
  size_t bytes_ = 0;
  std::vector<std::shared_ptr<Table>> tables_;
  std::vector<uint8_t> zeros_;
};

// Takes the tiles of the left side, and joins each of their rows with one range of the right.
class LeftRows final : public TileSink {
 public:
  LeftRows(const JoinSides& sides, RankRange right, TileSink& sink)
      : sides_(sides),
        right_(std::move(right)),
        sink_(sink),
        prepender_(sink),
        recorder_(prepender_) {}

  // Whether it ended the walk because the right side has no rows.
  bool barren() const { return barren_; }

  bool Take(const Tile& tile) override {
    const RowShape shape = tile.table->shape;
    packed_.resize(std::max(packed_.size(), tile.rows * shape.row_bytes() + kPadding));
    Expand(tile, packed_.data());
    for (size_t row = 0; row < tile.rows; ++row) {
      if (!Join({shape, 1, &packed_[row * shape.row_bytes()]}, row == 0)) return false;
    }
    return true;
  }

  bool Reach(const BigInt& rank, uint64_t /*skip*/) override {
    return right_.size() < sides_.right_ranks || sink_.Reach(rank * sides_.right_ranks, 0);
  }

 private:
  bool Join(const RowBlock& row, bool report) {
    prepender_.SetRow(row.cells, row.bytes());
    const bool first = !std::exchange(recorded_, true);
    const bool replay = !first && recorder_.complete();
    barren_ = replay && recorder_.empty();
    if (barren_) return false;
    if (sides_.rank_of_left != nullptr && (report || !replay)) {
      std::vector<uint64_t> cells;
      row.Widen(cells);
      const absl::StatusOr<BigInt> rank = sides_.rank_of_left(cells);
      if (!rank.ok()) return false;
      prepender_.SetFirstRank(*rank * sides_.right_ranks);
      if (!prepender_.Reach(right_.begin, 0)) return false;
    }
    if (replay) return recorder_.Replay();
    return sides_.right(right_, first ? static_cast<TileSink&>(recorder_) : prepender_).ok();
  }

  const JoinSides& sides_;
  const RankRange right_;
  TileSink& sink_;
  RowPrepender prepender_;
  RowRecorder recorder_;
  bool recorded_ = false;
  bool barren_ = false;
  std::vector<uint8_t> packed_;
};

}  // namespace

// The range is the end of one left rank, some whole ones, and the start of another.
absl::Status JoinTiles(const JoinSides& sides, const RankRange& range, TileSink& sink) {
  const BigInt& width = sides.right_ranks;
  for (BigInt at = range.begin; at < range.end;) {
    const BigInt rest = range.end - at;
    const BigInt column = at % width;
    const bool whole = column == 0 && rest >= width;
    const RankRange left{at / width, whole ? BigInt(range.end / width) : BigInt(at / width + 1)};
    const RankRange right{column, std::min(width, BigInt(column + rest))};
    LeftRows rows(sides, right, sink);
    absl::Status status = sides.left(left, rows);
    if (!status.ok() && !rows.barren()) return status;
    at += left.size() * right.size();
  }
  return absl::OkStatus();
}

}  // namespace crossjoin
