// The kernels that keep some rows of a tile. Bit i of word w of a mask stands for row 64 w + i.
#pragma once

#include <cstddef>
#include <cstdint>

namespace crossjoin {

// Clears the bit of each row whose value is not within [least, most]. Reads 64 values for each
// word.
void KeepBetween(const int32_t* values, size_t words, int32_t least, int32_t most, uint64_t* mask);

// Writes rows[r] | shared for each row r of the mask, and returns how many. All three arrays have
// kPadding to spare.
size_t GatherRows(const uint8_t* rows, size_t row_bytes, const uint8_t* shared,
                  const uint64_t* mask, size_t words, uint8_t* out);

}  // namespace crossjoin
