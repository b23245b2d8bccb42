// Lagrangian branch and bound, depth first.
//
// A node goes through rounds. Pricing bounds every candidate's gain, which gives a true bound, and
// drops each candidate that would lift that bound past the incumbent (reduced-cost fixing). The
// ascent then improves the prices against a shortlist. When the bound stalls, the node branches.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "kernels/optimize/kmedoids/bound/node.h"

namespace crossjoin::kmedoids {

enum class Standing : uint8_t { kClosed, kClimbing, kStalled };

// Draws all conclusions from a pricing of every candidate. It erases the gains of those it drops.
Standing Review(Node& node, std::vector<double>& gains, Ledger& ledger);

// Sees a node before each round, or when it has stalled, and may take it out of the search.
using Diversion = absl::FunctionRef<absl::StatusOr<bool>(Node& node, Standing standing)>;

// Explores from the back of the stack, and leaves there what is open when the budget is spent or
// the work is stopped. The nodes have prices. `standing` is that of the first to be explored.
absl::Status BranchAndBound(std::vector<Node>& stack, Standing standing, Ledger& ledger,
                            Diversion divert);

}  // namespace crossjoin::kmedoids
