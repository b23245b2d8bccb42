// The kernels that keep some rows of a tile. Bit i of word w of a mask stands for row 64 w + i.
#pragma once

#include <cstddef>
#include <cstdint>

namespace crossjoin {

// Clears the bit of each row whose value is not within [least, most]. Reads 64 values for each
// word.
void KeepBetween(const int32_t* values, size_t words, int32_t least, int32_t most, uint64_t* mask);

// Rows of up to a word stand a word apart, so that a vector holds whole rows.
inline size_t GatherStride(size_t row_bytes) {
  return row_bytes < sizeof(uint64_t) ? sizeof(uint64_t) : row_bytes;
}

// Packs rows[r] | shared for each row r of the mask, and returns how many. The rows are
// GatherStride apart. They have 64 words to spare, and the other two arrays kPadding.
size_t GatherRows(const uint8_t* rows, size_t row_bytes, const uint8_t* shared,
                  const uint64_t* mask, size_t words, uint8_t* out);

}  // namespace crossjoin
