// What a family gives the graded recursion of graded.h: the first cells of a row, as a stack.
#pragma once

#include <concepts>
#include <cstdint>

#include "absl/status/status.h"
#include "kernels/algebra/big_int.h"
#include "kernels/status_macros.h"

namespace crossjoin {

inline constexpr uint64_t kNoCell = UINT64_MAX;

template <typename P>
concept Prefix = requires(P prefix, typename P::Counter counter, uint64_t cell) {
  // The least cell from `cell` up that the grade lets come next, or kNoCell.
  { prefix.Next(cell) } -> std::same_as<uint64_t>;
  // No greater cell may come next.
  { prefix.Last() } -> std::same_as<uint64_t>;
  prefix.Push(cell);
  prefix.Pop(cell);

  // Whether the suffixes may go into a table. If so, those of every longer prefix may too.
  { prefix.Tabulates() } -> std::same_as<bool>;
  // A key that is equal where the tables are. It is asked for only if the prefix tabulates.
  prefix.Grade();

  // A counter is made from a prefix, and watches it grow. It may offer Take(cell), to hear of each
  // cell before the prefix does, and CellAt(rank), where it can do better than bisection.
  { counter.Rows() } -> std::convertible_to<BigInt>;
  { counter.RowsBefore(cell) } -> std::convertible_to<BigInt>;
};

// A prefix type derives from this, and hides what does not suit it.
struct PrefixDefaults {
  // Whether a table holds picks from a palette, which ForEachInPalette(visit) lists in ascending
  // order, and not the cells themselves. Then prefixes that leave different items can share a
  // grade.
  static constexpr bool kPicks = false;

  // Whether Last() is left out of the grade. Next() then offers consecutive cells, also past it,
  // and a prefix takes only the first rows of its grade's table.
  static constexpr bool kSliced = false;

  // Whether the last cell falls by one when the one before it rises by one.
  static constexpr bool kLastCellMirrors = false;

  // Smaller tables make more tiles, but a family with many grades needs them to stay in the cache.
  static constexpr uint64_t kTableBytes = 32 << 10;

  // Every cell from `cell`, which may come next, up to this end may come next.
  static uint64_t RunEnd(uint64_t cell) { return cell + 1; }

  static absl::Status Refuse(uint64_t cell, size_t slot) {
    return Invalid("not a row: no row that starts in this way has ", cell, " at position ", slot);
  }
};

}  // namespace crossjoin
