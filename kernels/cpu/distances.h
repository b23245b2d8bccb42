// Distances from one point to many. Every instruction set gives the same bits, because dimensions
// are summed in order and nothing is fused.
#pragma once

#include <cstddef>
#include <cstdint>

namespace crossjoin {

// Points come in blocks of this many, padded if need be.
inline constexpr size_t kPointBlock = 16;

enum class Norm : uint8_t {
  kSquares,      // sum of (x - y)^2
  kRoot,         // its square root
  kRootFloored,  // rounded down
  kAbsolutes,    // sum of |x - y|
  kLargest,      // max of |x - y|
  kRootRounded,  // floor(root + 1/2)
  kRootCeiling,
};

constexpr bool IsWhole(Norm norm) { return norm == Norm::kRootFloored || norm > Norm::kLargest; }
constexpr bool IsRoot(Norm norm) { return norm == Norm::kRoot || IsWhole(norm); }

// out[i] = weights[i] * norm(points[i] - origin)
//
// `points` is [blocks][dimensions][kPointBlock]; `weights` and `out` are [blocks][kPointBlock].
// All three are aligned to 64 bytes. Null weights are ones.
void Distances(Norm norm, const double* points, size_t blocks, size_t dimensions,
               const double* origin, const double* weights, double* out);

// The same from several origins to one block, which is quicker than one origin at a time:
//
//   out[j][i] = weights[i] * norm(block[i] - origins[chosen[j]])
//
// `origins` is [any number][dimensions], and `out` is [count][kPointBlock].
void DistanceTile(Norm norm, const double* block, size_t dimensions, const double* origins,
                  const uint32_t* chosen, size_t count, const double* weights, double* out);

}  // namespace crossjoin
