// A subtree of the bounded search: the candidates that are left, some of them in disjoint groups
// that must each supply a medoid.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "kernels/optimize/kmedoids/costs.h"
#include "kernels/optimize/kmedoids/swap_search.h"

namespace crossjoin::kmedoids {

inline constexpr uint32_t kNoGroup = ~uint32_t{0};

inline constexpr double kFastestPace = 2;

struct Candidate {
  uint32_t id;
  uint32_t group = kNoGroup;
};

struct Node {
  double bound = 0;
  std::vector<Candidate> candidates{};  // by ascending id
  uint32_t groups = 0;
  std::vector<double> prices{};  // where the ascent starts; empty at the root
  uint32_t depth = 0;
  uint32_t rounds = 0;     // of ascent so far
  uint32_t shortlist = 0;  // the length that the ascent has proved to need
  double pace = 0;         // of an ascent that was interrupted; else 0

  static Node Root(size_t candidates, const Wanted& wanted);

  // Whether it holds any set of k medoids.
  bool Feasible(uint32_t k) const;

  // The number of candidates in each group.
  std::vector<uint32_t> GroupSizes() const;

  // Prices lose precision, as they only need to be a good start.
  Subtree Pack() const;
  static absl::StatusOr<Node> Unpack(const Subtree& subtree, const Costs& costs,
                                     const Wanted& wanted);
};

}  // namespace crossjoin::kmedoids
