// Binary search over a range of integers.
#pragma once

#include <cstdint>

namespace crossjoin {

// The largest x in [low, high] for which `holds(x)`. It must hold up to some point and not after;
// it is taken to hold at `low`, where it is never called.
template <typename Predicate>
uint64_t LastWhere(uint64_t low, uint64_t high, const Predicate& holds) {
  while (low < high) {
    const uint64_t middle = high - (high - low) / 2;
    if (holds(middle)) {
      low = middle;
    } else {
      high = middle - 1;
    }
  }
  return low;
}

// The same, in time logarithmic in the answer's distance from `high`.
template <typename Predicate>
uint64_t LastWhereNearTop(uint64_t low, uint64_t high, const Predicate& holds) {
  for (uint64_t step = 1; high - low > step; step *= 2) {
    const uint64_t probe = high - step + 1;
    if (holds(probe)) return LastWhere(probe, high, holds);
    high = probe - 1;
  }
  return LastWhere(low, high, holds);
}

}  // namespace crossjoin
