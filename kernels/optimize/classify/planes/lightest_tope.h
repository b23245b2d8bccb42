// The direction that gives the least weight of vectors a negative sign: linear 0-1 loss.
//
// It visits the hyperplane through each combination of rank - 1 vectors. All but the last two of
// them are projected away exactly, which leaves three dimensions. There a sweep in floats
// around one vector rules out nearly every plane through it. The rest are decided exactly, and the
// vectors on them by the same search one rank lower. Immutable and thread-safe.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/geometry/configuration.h"

namespace crossjoin::classify {

struct Tope {
  uint64_t loss;
  std::vector<uint32_t> negatives;  // ascending
};

class LightestTope {
 public:
  // `configuration` is not empty, and outlives this.
  LightestTope(const geometry::Configuration& configuration, std::vector<uint64_t> weights);

  // A pencil is the combinations that differ only in their first vector.
  const Space& pencils() const { return pencils_; }

  // About what one takes, in the unit of a shard's budget.
  uint64_t PencilWork() const;

  // The pencils among so many vectors, which are the first of all; and about what they take.
  BigInt PencilsAmong(size_t vectors) const;
  double Work(size_t vectors) const {
    return PencilsAmong(vectors).get_d() * static_cast<double>(PencilWork());
  }

  const std::vector<uint64_t>& weights() const { return weights_; }

  struct Outcome {
    uint64_t pencils = 0;  // that were searched: all of the range, unless stopped
    double planes = 0;
  };

  // Replaces `best` with each strictly lighter tope that it finds. With a `shortlist` of ascending
  // vectors, pencils are of positions in that, and only the planes among those are visited.
  Outcome Search(const RankRange& range, Tope& best, const StopCheck& stop,
                 absl::Span<const uint32_t> shortlist = {}) const;

 private:
  void TryPlane(const geometry::Signs& signs, const std::vector<uint32_t>& zeros, Tope& best,
                const StopCheck& stop) const;

  const geometry::Configuration& configuration_;
  const std::vector<uint64_t> weights_;
  const Space pencils_;
};

}  // namespace crossjoin::classify
