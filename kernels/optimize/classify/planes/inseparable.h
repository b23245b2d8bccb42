// A lower bound on the errors of any direction. If the origin is a positive combination of some
// vectors, every direction errs on one of them. So disjoint such subsets each cost an error; and
// with weights, each costs its least weight, which it uses up in all its members.
#pragma once

#include <cstdint>

#include "kernels/optimize/classify/planes/lightest_tope.h"
#include "kernels/optimize/classify/planes/whitened.h"

namespace crossjoin::classify {

// `points` are the tally's. Each subset is built around one of the errors of a good tope, and is
// verified before it counts.
uint64_t PackInseparable(const TrainingSet& set, const Tally& tally, const Whitened& points,
                         const Tope& good, uint64_t most_work, const StopCheck& stop);

}  // namespace crossjoin::classify
