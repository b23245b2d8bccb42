// Reads a subtree that a checkpoint of version 1 holds.
#pragma once

#include "absl/strings/string_view.h"
#include "kernels/optimize/kmedoids/bound/node.h"

namespace crossjoin::kmedoids {

absl::StatusOr<Node> ReadFirstFormat(const Subtree& subtree, const Instance& instance);

}  // namespace crossjoin::kmedoids
