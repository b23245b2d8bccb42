// The (min, +) matrix product on small integers, which filters exhaustive K-medoids.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/types/span.h"

namespace crossjoin {

using Level = uint8_t;

inline constexpr Level kTopLevel = 255;

// Rows are aligned to 64 bytes and their length is a multiple of this.
inline constexpr size_t kLevelBlock = 64;

struct LevelRows {
  const Level* levels;                // [rows][length]
  absl::Span<const int64_t> rebates;  // of each row
};

// score = (the sum over i of min(left[prefix][i], right[last][i])) - the rebates of both rows
struct Survivor {
  int64_t score;
  uint32_t prefix;
  uint32_t last;
};

// Appends every pair of a left and a right row whose score is at most `threshold`.
//
// All pairs are summed over their first `head` levels, a multiple of kLevelBlock, and only those
// still within the threshold go on. So `head` decides the time, and never the result.
void MinPlus(LevelRows left, LevelRows right, size_t length, size_t head, int64_t threshold,
             std::vector<Survivor>& survivors);

// out[i] = min(a[i], b[i]); `out` may be `a`.
void Minimum(const Level* a, const Level* b, size_t length, Level* out);

}  // namespace crossjoin
