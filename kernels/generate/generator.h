// The rows of one size of one family, in one order. Space is the public face of these.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/algebra/big_int.h"
#include "kernels/algebra/counting.h"
#include "kernels/generate/rank_range.h"
#include "kernels/generate/tile.h"
#include "kernels/status_macros.h"
#include "kernels/stop_check.h"

namespace crossjoin {

class Pruner;

// Passes on the tiles of one walk, up to its last row.
class TileOutput {
 public:
  TileOutput(const BigInt& rows, TileSink& sink, const StopCheck& stop, Pruner* pruner = nullptr)
      : wanted_(Clamp(rows, std::numeric_limits<uint64_t>::max())),
        sink_(sink),
        stop_(stop),
        pruner_(pruner) {}

  // Returns false when the walk is over.
  bool Send(Tile tile) {
    tile.rows = std::min<uint64_t>(tile.rows, wanted_);
    wanted_ -= tile.rows;
    refused_ = !sink_.Take(tile);
    return wanted_ > 0 && !refused_;
  }

  // For long stretches without a tile, such as seeking a huge rank.
  bool Stopped() { return refused_ = stop_(); }

  bool refused() const { return refused_; }

  // If there is one, the walk consults it before each subtree.
  Pruner* pruner() const { return pruner_; }

  // The most rows worth tabulating: a table should stay in the first-level cache, and a short
  // walk should not spend its time on building tables.
  uint32_t TableRows(RowShape shape, uint64_t table_bytes = 32 << 10) const {
    constexpr uint64_t kLeastReuse = 64;
    if (pruner_ != nullptr) table_bytes /= 2;  // a sieve keeps numbers beside each table
    const uint64_t fitting = table_bytes / std::max<size_t>(shape.row_bytes(), 1);
    return std::max<uint64_t>(1, std::min(fitting, wanted_ / kLeastReuse));
  }

 private:
  uint64_t wanted_;  // saturates: no walk lives to see 2^64 rows
  TileSink& sink_;
  const StopCheck& stop_;
  Pruner* pruner_;
  bool refused_ = false;
};

inline absl::Status OutOfRange(uint64_t item, uint64_t items) {
  return Invalid("not a row: item ", item, " is out of range, as there are ", items);
}

inline absl::Status TooOften(uint64_t item) {
  return Invalid("not a row: item ", item, " appears too often");
}

// Immutable and thread-safe.
class Generator {
 public:
  virtual ~Generator() = default;

  virtual BigInt Count() const = 0;

  // `row` has one value a column. Fails if it is not one of the rows.
  virtual absl::StatusOr<BigInt> Rank(absl::Span<const uint64_t> row,
                                      const StopCheck& stop) const = 0;

  // Sends the tiles from rank `from`, which is below Count(), until the output has had enough.
  virtual void Walk(const BigInt& from, TileOutput& output) const = 0;
};

using Outlet = TileOutput;  // its released name

}  // namespace crossjoin
