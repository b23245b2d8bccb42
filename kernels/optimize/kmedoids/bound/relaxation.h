// The Lagrangian relaxation of the p-median problem (Cornuéjols, Fisher and Nemhauser). Give each
// point a price λ_i in place of its duty to use exactly one medoid, and let
//
//   saving(j) = sum over i of max(0, λ_i - cost(i, j))
//   gain(j)   = saving(j) + the prices of j's regions - opening(j)
//
// Then for any prices and any set S,
//
//   cost(S) >= sum of all prices - sum over j in S of gain(j)
//
// so the S with the greatest gains bounds a whole node. The best prices give the linear bound.
//
// For points at 0, 1 and 10 with K = 1 and squared distances, the prices 1, 0, 81 make the savings
// 1, 0, 81, and the bound 82 - 81 = 1. The prices 41, 41, 81 make them all 81, and the bound 82,
// which is what the point at 1 costs as the medoid.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "kernels/optimize/kmedoids/bound/node.h"

namespace crossjoin::kmedoids {

enum class Precision : uint8_t {
  kExact,     // but for rounding
  kAsNeeded,  // coarse where the last round suggests that it cannot matter
  kRough,     // coarse unless it is well above the threshold: a first bound, for little work
};

// Pricing: upper bounds on the gains of the candidates at some ascending positions of a node.
absl::StatusOr<std::vector<double>> Gains(const Node& node, absl::Span<const uint32_t> positions,
                                          Precision precision, Ledger& ledger);

// The same for all of them.
absl::StatusOr<std::vector<double>> Gains(const Node& node, Precision precision, Ledger& ledger);

class Relaxation {
 public:
  // The node has passed Propagate, and there is a gain for each of its candidates.
  Relaxation(const Node& node, CountRange count, absl::Span<const double> gains);

  // With all that rounding can have added taken off, here and in a penalty.
  double bound() const { return bound_; }

  bool chosen(size_t position) const { return chosen_[position]; }

  // What the bound gains among the sets that have a candidate which is not chosen; and among those
  // that lack one which is chosen but not fixed.
  double PenaltyWith(double gain) const { return displaced_ - gain; }
  double PenaltyWithout(double gain) const { return gain - replacement_; }

 private:
  std::vector<bool> chosen_;
  double displaced_;    // the least gain that a newcomer can push out
  double replacement_;  // the greatest that can fill a gap
  double bound_;
};

}  // namespace crossjoin::kmedoids
