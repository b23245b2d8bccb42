// Ends a node by visiting its sets, when they are few.
#pragma once

#include "kernels/optimize/kmedoids/bound/node.h"

namespace crossjoin::kmedoids {

// Returns whether it has offered the node's best set. It does so if there is only one, or if the
// exhaustive kernel takes less work than a round of ascent and `work_saved`. The node has passed
// Propagate.
bool FinishSmallNode(const Node& node, double work_saved, Ledger& ledger);

}  // namespace crossjoin::kmedoids
