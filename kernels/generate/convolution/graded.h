// The convolution that splits the row instead of the items. A row is a prefix joined with a suffix,
// and all that the suffixes need to know of the prefix is a small state, its grade:
//
//   Rows(grade) = the union, over each next cell c in ascending order, of [c] x Rows(grade after c)
//
// So rows come in lexicographic order. For compositions the grade is the parts and the sum that
// remain: Rows(2, 4) = [1] x Rows(1, 3) + [2] x Rows(1, 2) + [3] x Rows(1, 1).
//
// In the counting semiring the same equation ranks and unranks, here. On lists of rows it gives a
// table of suffixes for each grade, in graded_walk.h. A family supplies only a prefix type.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "kernels/algebra/bisect.h"
#include "kernels/generate/convolution/graded_walk.h"
#include "kernels/generate/convolution/prefix.h"
#include "kernels/generate/generator.h"

namespace crossjoin {

template <Prefix P>
class Graded final : public Generator {
 public:
  Graded(RowShape shape, P empty) : shape_(shape), empty_(std::move(empty)) {}

  BigInt Count() const override { return typename P::Counter(empty_).Rows(); }

  // Each cell passes over the rows that have a smaller one in its place.
  absl::StatusOr<BigInt> Rank(absl::Span<const uint64_t> row,
                              const StopCheck& stop) const override {
    P prefix = empty_;
    typename P::Counter counter(prefix);
    BigInt rank;
    for (size_t slot = 0; slot < row.size(); ++slot) {
      const uint64_t cell = row[slot];
      if (stop()) return absl::CancelledError("ranking was cancelled");
      if (cell > prefix.Last() || prefix.Next(cell) != cell) return prefix.Refuse(cell, slot);
      rank += counter.RowsBefore(cell);
      Extend(prefix, counter, cell);
    }
    return rank;
  }

  void Walk(const BigInt& from, TileOutput& output) const override {
    std::vector<uint64_t> start;
    if (from > 0) {
      start = Unrank(from, [&] { return output.Stopped(); });
      if (start.size() < shape_.columns) return;
    }
    GradedWalker<P>(shape_, empty_, output).Run(start);
  }

  // The row at `rank`; or a part of it, if `stop` interrupts.
  std::vector<uint64_t> Unrank(BigInt rank, const StopCheck& stop) const {
    P prefix = empty_;
    typename P::Counter counter(prefix);
    std::vector<uint64_t> row;
    while (row.size() < shape_.columns && !stop()) {
      row.push_back(CellAt(prefix, counter, rank));
      rank -= counter.RowsBefore(row.back());
      Extend(prefix, counter, row.back());
    }
    return row;
  }

 private:
  static uint64_t CellAt(const P& prefix, typename P::Counter& counter, const BigInt& rank) {
    if constexpr (requires { counter.CellAt(rank); }) {
      return counter.CellAt(rank);
    } else {
      return LastWhereNearTop(prefix.Next(0), prefix.Last(),
                              [&](uint64_t cell) { return counter.RowsBefore(cell) <= rank; });
    }
  }

  static void Extend(P& prefix, typename P::Counter& counter, uint64_t cell) {
    if constexpr (requires { counter.Take(cell); }) counter.Take(cell);
    prefix.Push(cell);
  }

  const RowShape shape_;
  const P empty_;
};

}  // namespace crossjoin
