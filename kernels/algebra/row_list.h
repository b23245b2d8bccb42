// The paper's generator semirings, on rows packed into a matrix: (union, cross-join) makes
// combinations and (union, interleave) makes permutations. Only small tables are built this way.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "kernels/algebra/convolve.h"

namespace crossjoin {

struct RowList {
  size_t rows = 0;
  size_t columns = 0;
  std::vector<uint32_t> cells;  // [rows][columns]

  const uint32_t* row(size_t index) const { return cells.data() + index * columns; }
  bool is_unit() const { return rows == 1 && columns == 0; }
};

// [x ++ y | x <- left, y <- right]
RowList CrossJoin(RowList left, RowList right);

// Replaces each row by every interleaving of its last `grades.right` cells with the `grades.left`
// cells before them, in the paper's order: rows that take from the left come first.
RowList Interleave(const RowList& joined, Grades grades);

RowList Reverse(RowList list);

struct GeneratorSemiring {
  using Value = RowList;
  bool ordered = false;

  static RowList Zero() { return {}; }
  static RowList Add(RowList sum, RowList term);
  RowList Multiply(RowList left, RowList right, Grades grades) const {
    RowList joined = CrossJoin(std::move(left), std::move(right));
    if (!ordered || grades.left == 0 || grades.right == 0) return joined;
    return Interleave(joined, grades);
  }
};

}  // namespace crossjoin
