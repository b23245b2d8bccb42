// One step of coordinate ascent, for the prices of one block of points; see
// kmedoids/bound/ascent.h.
//
// A candidate's share is its level, clamped to 0..1. Point i is served by the shares of the
// candidates that cost less than its price, and by any part of those that cost exactly that. Each
// price takes a Newton step toward being served once,
//
//   step_i = σ lack_i / (damping_i + crowd_i |lack_i| + the sum of its yielding candidates' crowds)
//
// where lack_i = 1 - served_i, and pauses at each cost on the way, where the service jumps. A
// candidate yields if its share moves with its level. Its crowd is the block's points that push it,
// all at once; crowd_i stands for the candidates that a long step may wake. Every level then rises
// by the change in its candidate's saving, over σ.
//
// Every instruction set gives the same bits.
#pragma once

#include <cstdint>

#include "absl/types/span.h"
#include "kernels/cpu/distances.h"

namespace crossjoin {

// Every array of doubles is aligned.
struct PriceBlock {
  absl::Span<const uint32_t> candidates;  // positions in the levels
  const double* costs;                    // [candidates][kPointBlock]
  const double* caps;                     // [kPointBlock]; no price goes higher
  const double* dampings;                 // [kPointBlock]; positive
  const double* crowds;                   // [kPointBlock]
  double* prices;                         // [kPointBlock]
};

// `scratch` has room for an element for each of the block's candidates.
void StepPrices(const PriceBlock& block, double sigma, double* levels, uint32_t* scratch);

// Adds each candidate's saving on the block to its element of `savings`.
void AddBlockSavings(const PriceBlock& block, double* savings);

}  // namespace crossjoin
