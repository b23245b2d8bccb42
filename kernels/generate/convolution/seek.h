// Unranking: the descent of a walk to its first row, which is the only step that needs big
// integers.
#pragma once

#include <optional>

#include "kernels/generate/convolution/term_stack.h"

namespace crossjoin {

// A row of the product of a list.
struct ListRow {
  const Factor* list;
  uint32_t row;
};

// Unfolds a fresh stack down to a list that starts at row `rank`, or that holds it and has at most
// `most_rows` rows. Empty if the output is stopped.
std::optional<ListRow> Seek(const Recursion& recursion, const BigInt& rank, uint32_t most_rows,
                            TermStack& stack, TileOutput& output);

}  // namespace crossjoin
