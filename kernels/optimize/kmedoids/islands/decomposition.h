// A relaxation that is exact where the linear one is in doubt, and falls into independent parts.
//
// Most points stay relaxed at their prices. The doubtful points U are served properly, but pay at
// most a cap κ_i. With each medoid priced at μ,
//
//   cost(S) >= sum over i not in U of λ_i  -  K μ
//            + sum over i in U of min(κ_i, cost(i, S))  +  sum over j in S of opening(j)
//
//   opening(j) = μ - what j saves on the relaxed points
//
// A candidate is a single, whose cost for being a medoid is one number, if it is sure to be worth
// its opening cost, or sure not to be. Sure ones lower the caps of their points. The other
// candidates are linked by the doubtful points that they can serve below their caps, and each
// connected component is an island.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/optimize/kmedoids/islands/island.h"

namespace crossjoin::kmedoids {

inline constexpr double kRelaxed = -1;

struct Doubts {
  std::vector<double> caps;     // of each point; or kRelaxed
  std::vector<uint8_t> linked;  // of each of the root's candidates: it may not be a single

  // The points that a candidate with a fractional share helps to serve.
  static absl::StatusOr<Doubts> Of(const Node& root, Ledger& ledger);

  // Takes in each point that a set, of any size, serves at a higher cost than the relaxation sees.
  // Returns whether there was one.
  absl::StatusOr<bool> Widen(const Node& root, absl::Span<const uint32_t> medoids, Ledger& ledger);
};

struct Decomposition {
  struct Single {
    double cost;
    uint32_t position;  // in the root
    uint32_t sure;      // 1 if the caps count on it
  };

  static absl::StatusOr<Decomposition> Of(const Node& root, const Doubts& doubts, Ledger& ledger);

  double constant = 0;          // all that no choice changes, and the cost of every single below 0
  std::vector<Single> singles;  // cheapest first; none is fixed
  std::vector<Island> islands;  // by their first candidates
};

}  // namespace crossjoin::kmedoids
