// The walk of a sum filter over the rows of one size.
#pragma once

#include "absl/status/status.h"
#include "kernels/generate/space.h"
#include "kernels/generate/sum_tree.h"

namespace crossjoin {

// Both ends are included.
struct SumWindow {
  Wide least;
  Wide most;
};

// Sends the rows of `layer` that lie in `range` and whose sums lie in `window`.
absl::Status WalkSums(const Space& space, const Space::Layer& layer, const SumTree& tree,
                      const std::vector<Wide>& weights, SumWindow window, const RankRange& range,
                      TileSink& sink, const StopCheck& stop);

}  // namespace crossjoin
