// The order of a k-d tree whose leaves are blocks: near vectors become neighbours.
//
// Stored checkpoints number their candidates in this order, so it must not change.
#pragma once

#include <cstddef>
#include <cstdint>

#include "absl/types/span.h"
#include "kernels/cpu/aligned_vector.h"
#include "kernels/cpu/distances.h"
#include "kernels/matrix.h"

namespace crossjoin::kmedoids {

// The rows of a matrix, or its columns.
struct Vectors {
  static Vectors RowsOf(const Matrix& m) {
    return {m.values.data(), m.rows, m.columns, m.columns, 1};
  }
  static Vectors ColumnsOf(const Matrix& m) {
    return {m.values.data(), m.columns, m.rows, 1, m.columns};
  }

  double at(size_t vector, size_t element) const { return values[vector * apart + element * step]; }

  const double* values;
  size_t count;
  size_t length;
  size_t apart;
  size_t step;
};

// How many of a node's vectors, which fill more than a block, go to its left child.
inline size_t LeftHalf(size_t count) { return RoundUp(count / 2, kPointBlock); }

// Reorders some vectors, by up to 32 of their elements.
void Arrange(const Vectors& vectors, absl::Span<uint32_t> order);

}  // namespace crossjoin::kmedoids
