// The paper's generator semirings, on rows packed into a matrix: (union, cross-join) makes
// combinations and (union, interleave) makes permutations. Only small tables are built this way.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/algebra/convolve.h"

namespace crossjoin {

struct RowList {
  size_t rows = 0;
  size_t columns = 0;
  std::vector<uint32_t> cells;  // [rows][columns]

  const uint32_t* row(size_t index) const { return cells.data() + index * columns; }
};

// [x ++ y | x <- left, y <- right]
RowList CrossJoin(const RowList& left, const RowList& right);

// Replaces each row by every interleaving of its last `grades.right` cells with the `grades.left`
// cells before them, in the paper's order: rows that take from the left come first.
RowList Interleave(const RowList& joined, Grades grades);

RowList Reverse(const RowList& list);

struct GeneratorSemiring {
  using Value = RowList;
  bool ordered = false;

  static RowList Zero() { return {}; }
  static RowList Add(RowList sum, RowList term);
  RowList Multiply(const RowList& left, const RowList& right, Grades grades) const {
    return ordered ? Interleave(CrossJoin(left, right), grades) : CrossJoin(left, right);
  }
};

}  // namespace crossjoin
