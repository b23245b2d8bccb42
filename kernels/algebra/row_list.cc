#include "kernels/algebra/row_list.h"

#include <algorithm>

namespace crossjoin {

RowList CrossJoin(RowList left, RowList right) {
  if (left.is_unit()) return right;
  if (right.is_unit()) return left;
  RowList joined{left.rows * right.rows, left.columns + right.columns, {}};
  joined.cells.resize(joined.rows * joined.columns);
  // Rows are short, so the long loop goes down a column.
  const size_t width = joined.columns;
  for (size_t x = 0; x < left.rows; ++x) {
    uint32_t* const out = joined.cells.data() + x * right.rows * width;
    for (size_t c = 0; c < left.columns; ++c) {
      const uint32_t cell = left.row(x)[c];
      for (size_t y = 0; y < right.rows; ++y) out[y * width + c] = cell;
    }
    for (size_t c = 0; c < right.columns; ++c) {
      for (size_t y = 0; y < right.rows; ++y) out[y * width + left.columns + c] = right.row(y)[c];
    }
  }
  return joined;
}

RowList Interleave(const RowList& joined, Grades grades) {
  const size_t kept = joined.columns - grades.left - grades.right;
  std::vector<uint8_t> from_right(grades.left, 0);
  from_right.resize(from_right.size() + grades.right, 1);
  RowList sources{0, joined.columns, {}};
  do {
    size_t next[2] = {kept, kept + grades.left};
    for (size_t c = 0; c < kept; ++c) sources.cells.push_back(c);
    for (const uint8_t side : from_right) sources.cells.push_back(next[side]++);
    ++sources.rows;
  } while (std::next_permutation(from_right.begin(), from_right.end()));

  RowList result{joined.rows * sources.rows, joined.columns, {}};
  result.cells.resize(result.rows * result.columns);
  uint32_t* out = result.cells.data();
  for (size_t r = 0; r < joined.rows; ++r) {
    for (const uint32_t source : sources.cells) *out++ = joined.row(r)[source];
  }
  return result;
}

RowList Reverse(RowList list) {
  for (size_t c = 0; c < list.columns; ++c) {
    for (size_t r = 0; r < list.rows / 2; ++r) {
      std::swap(list.cells[r * list.columns + c],
                list.cells[(list.rows - 1 - r) * list.columns + c]);
    }
  }
  return list;
}

RowList GeneratorSemiring::Add(RowList sum, RowList term) {
  if (sum.rows == 0) return term;
  sum.rows += term.rows;
  sum.cells.insert(sum.cells.end(), term.cells.begin(), term.cells.end());
  return sum;
}

}  // namespace crossjoin
