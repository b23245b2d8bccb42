// What a walk has still to choose before a row is complete.
#pragma once

#include <cstdint>

#include "kernels/generate/recursion.h"

namespace crossjoin {

// The ways to interleave `grades.left` filled slots, from `slot` on, with the `grades.right` next.
struct Shuffle {
  Grades grades{};
  uint32_t slot = 0;
};

// One link of a list of factors, whose product has the head varying slowest. Lists share their
// tails. No factor has a single row: a walk writes those into its row at once.
struct Factor {
  Draw draw;        // unless this is a shuffle
  Shuffle shuffle;  // unless this is a draw
  const Factor* next = nullptr;
  uint32_t rows = 0;  // of the whole list; kMany if that is too many, or no table can express it

  bool is_shuffle() const { return draw.k == 0; }
};

inline uint32_t RowsOf(const Factor* list) { return list == nullptr ? 1 : list->rows; }

// The rows of one factor, without the rest of its list.
inline BigInt CountOf(const Factor& factor, const Census& census) {
  if (!factor.is_shuffle()) return census.Count(factor.draw.from, factor.draw.k);
  const Grades grades = factor.shuffle.grades;
  return Binomial(uint64_t{grades.left} + grades.right, grades.right);
}

}  // namespace crossjoin
