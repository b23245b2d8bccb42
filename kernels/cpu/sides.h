// The sides of hyperplanes, and counts of errors, for exact geometry.
#pragma once

#include <cstddef>
#include <cstdint>

#include "absl/types/span.h"

namespace crossjoin {

// Sets bit i of `above` where normal . vector i > margin, and of `below` where it is < -margin.
// Each has a word for every 64 vectors, and no other bit is set.
//
// Coordinate c of vector i is at coordinates[c * stride + i], aligned to 64 bytes. The stride is a
// multiple of kVectorPadding, and the vectors from `count` up to it are zero.
void SureSides(const double* coordinates, size_t stride, size_t count,
               absl::Span<const double> normal, double margin, uint64_t* below, uint64_t* above);
inline constexpr size_t kVectorPadding = 16;

// Weighted vectors in three dimensions, none longer than 1 and each within 2^-22 of the true one in
// every coordinate. Each array ends with kRayPadding zeros. The weights are whole numbers that
// add up to less than 2^24.
struct Rays {
  const float* x;
  const float* y;
  const float* z;
  const float* weights;
  size_t size;
};

inline constexpr size_t kRayPadding = 16;

// For each ray k of `planes`, which ascend, the plane through it and ray `pivot` has on each side
// at least some weight, counting only the rays that rounding cannot have misplaced. Keeps at the
// front each k for which that is below `limit` on either side, and returns how many there are.
size_t FilterPlanes(const Rays& rays, size_t pivot, float limit, absl::Span<uint32_t> planes);

// The same for all the planes in one pass, which keeps a few more. It sweeps around the pivot: the
// weight goes into buckets by angle, and each side of a plane is then a difference of prefix sums.
size_t SweepPlanes(const Rays& rays, size_t pivot, float limit, absl::Span<uint32_t> planes);

// counts[j] = the number of bits in (left & right[j]), or in (left | right[j]) with `unite`.
//
// `right` is stored word by word: word w of set j is at right[w * stride + j]. It and `counts` have
// kBitSetPadding elements to spare.
void CountPairedBits(const uint64_t* left, size_t words, const uint64_t* right, size_t stride,
                     size_t sets, bool unite, uint64_t* counts);

inline constexpr size_t kBitSetPadding = 8;

}  // namespace crossjoin
