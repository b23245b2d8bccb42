// Good rows before the search, so that its bounds prune from the start: hill climbing from random
// rows. A move replaces one item, swaps two, or reverses a stretch (2-opt).
#ifndef CROSSJOIN_KERNELS_SCORE_WALK_CLIMB_H_
#define CROSSJOIN_KERNELS_SCORE_WALK_CLIMB_H_

#include "kernels/score/reductions/reduction.h"

namespace crossjoin::score {

// Offers the reduction the neighbours of each summit. It climbs by the first score.
void Climb(Scorer& scorer, Reduction& reduction, double budget, const StopCheck& stop);

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_WALK_CLIMB_H_
