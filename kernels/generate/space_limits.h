// What a SpaceSpec may ask for. With kMaxColumns and kMaxDigits, these bound the memory of a space
// and the time that it takes to count.
#pragma once

#include <cstdint>

#include "absl/status/status.h"
#include "kernels/generate/space_spec.h"

namespace crossjoin {

inline constexpr uint64_t kMaxItems = uint64_t{1} << 32;
inline constexpr uint32_t kMaxSizes = 4096;            // in one range of K
inline constexpr uint32_t kMaxInnerSizes = 64;         // in one list of D
inline constexpr uint64_t kMaxMultisetWork = 1 << 20;  // usable copies of all items, times K

// Also rewrites the spec into its simplest equal: sizes with no rows go, and a multiset whose
// limits do not bind becomes a plain space.
absl::Status CheckAndSimplify(SpaceSpec& spec);

}  // namespace crossjoin
