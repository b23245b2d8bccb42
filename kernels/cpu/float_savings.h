// Savings in single precision, with squared distances as a matrix product:
//
//   q(i, j)    = max(0, (norm[i] + norm[j]) + sum over axes of (-2 x[i]) * c[j])
//   saving(j)  = sum over a tile's points of weight[i] * max(0, reach[i] - curve(q(i, j)))
//
// The caller shades the inputs so that the result is an upper bound. Every instruction set and
// device gives the same bits, because both sums run in order and nothing is fused.
#pragma once

#include <cstddef>
#include <cstdint>

#include "absl/types/span.h"

namespace crossjoin {

// Candidates come in groups of this many, padded if need be.
inline constexpr size_t kCandidateGroup = 64;

enum class Curve : uint8_t {
  kSquare,  // q
  kRoot,    // sqrt(q)
  kArc,     // sqrt(q) * (1 + q * (a + q * b)): the start of the series of an arc in its chord
};

struct FloatPoints {
  uint64_t id;  // see NewDataId
  Curve curve;
  float arc_terms[2];  // a and b
  size_t dimensions;
  absl::Span<const float> values;  // [points][dimensions + 2]: -2 x, then the norm and the weight
};

// One group of candidates against a run of points. Both ends of the run are multiples of 4.
struct PricingTile {
  uint32_t group;
  uint32_t first_point;
  uint32_t end_point;
};

struct FloatPricing {
  absl::Span<const float> reaches;  // [points]
  absl::Span<const float> groups;   // [groups][dimensions + 1][kCandidateGroup]: c, then the norm
  absl::Span<const PricingTile> tiles;
};

// `out` is [tiles][kCandidateGroup]. Nothing needs to be aligned.
void FloatSavings(const FloatPoints& points, const FloatPricing& pricing, float* out);

}  // namespace crossjoin
