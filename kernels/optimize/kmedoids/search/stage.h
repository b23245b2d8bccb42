// What a subtree of the bounded search is. Its state starts with one of these.
#pragma once

#include <optional>

#include <cstdint>

#include "kernels/optimize/kmedoids/bound/node.h"

namespace crossjoin::kmedoids {

// A state of checkpoint version 1 starts with a number below all of them.
enum class Stage : uint32_t {
  kNode = 0x80000000,
  kRoughPricing,  // a fork; see spread.h
  kScouting,      // the same
  kPricing,       // the same
  kClimbing,      // the same
  kIslands,       // a fork; see islands/archipelago.h
};

inline Subtree SubtreeOf(const Node& node) {
  StateWriter writer;
  node.Write(writer.Put(Stage::kNode));
  return {node.bound, writer.Finish()};
}

// What joining a fork leads to: another fork, a node to explore, or nothing.
struct Joined {
  std::optional<Subtree> fork{};
  std::optional<Node> node{};
  bool stalled = false;  // the node's ascent has
};

}  // namespace crossjoin::kmedoids
