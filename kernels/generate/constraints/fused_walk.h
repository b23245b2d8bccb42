// Stands between a generator and a sink. As the walk's pruner it judges each subtree by the
// constraints. As its sink it passes on the tiles in which every row qualifies, and sieves the
// rest.
#pragma once

#include "kernels/generate/constraints/constraint.h"
#include "kernels/generate/generator.h"

namespace crossjoin {

// Sends the qualifying rows of `range`. The generator's own ranks start at `first_rank`.
absl::Status WalkFused(const Generator& generator, RowShape shape, const BigInt& first_rank,
                       const RankRange& range, const Drawing& drawing,
                       const Conjunction& constraints, TileSink& sink, const StopCheck& stop);

}  // namespace crossjoin
