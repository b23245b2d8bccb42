// The half-spaces worth trying in a maxout unit, as bit sets over the rows.
//
// A piece cuts points away from the inside class. A unit errs on the inside rows that some piece
// cuts and on the outside rows that every piece misses. So a piece is pointless if it alone cuts as
// many inside rows as the incumbent has errors, or if another cuts no more and misses no more.
// Immutable and thread-safe.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernels/geometry/bit_weights.h"
#include "kernels/optimize/classify/training_set.h"

namespace crossjoin::classify {

struct Pieces {
  // For each choice of the inside class, the pieces that cut fewer than `limit` rows of it. With
  // `thorough`, it spends quadratic time to leave no pointless piece.
  static absl::StatusOr<std::array<Pieces, 2>> Find(const TrainingSet& set, const Tally& tally,
                                                    const geometry::Configuration& oriented,
                                                    uint64_t limit, bool thorough,
                                                    MemoryLease& memory, const StopCheck& stop);

  size_t size() const { return missed_counts.size(); }

  // By ascending number missed. A point has a bit for each of its rows; or, if the rows have
  // weights, one bit that weighs as much.
  BitTable cut;
  BitTable missed;
  BitWeights cut_weights;
  BitWeights missed_weights;
  std::vector<uint64_t> missed_counts;
  std::vector<uint32_t> bit_of_point;  // its first bit, in whichever table has its class
  uint64_t outside_rows = 0;
};

}  // namespace crossjoin::classify
