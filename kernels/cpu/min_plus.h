// The (min, +) matrix product on small integers, which filters exhaustive K-medoids.
#pragma once

#include <cstddef>
#include <cstdint>

namespace crossjoin {

using Level = uint8_t;

inline constexpr Level kTopLevel = 255;

// Rows are aligned to 64 bytes and their length is a multiple of this.
inline constexpr size_t kLevelBlock = 64;

// Left rows come in multiples of this.
inline constexpr size_t kLeftTile = 4;

// sums[a][b] <= the sum over i of min(left[a][i], right[b][i])
//
// Groups of up to four terms are first added within a byte, saturating, so the two are equal
// unless some such group exceeds kTopLevel. `sums` is [left_rows][right_rows].
void MinPlus(const Level* left, size_t left_rows, const Level* right, size_t right_rows,
             size_t length, uint32_t* sums);

// out[i] = min(a[i], b[i]); `out` may be `a`.
void Minimum(const Level* a, const Level* b, size_t length, Level* out);

}  // namespace crossjoin
