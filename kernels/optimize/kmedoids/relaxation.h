// The additive bound. Give each point a price, and let saving(j) be all that candidate j undercuts
// the prices by. Then for any prices and any set S,
//
//   cost(S) >= sum of prices - sum over j in S of saving(j)
//
// so the best S for the right-hand side, found greedily, bounds a whole subtree.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "kernels/cpu/savings.h"
#include "kernels/optimize/kmedoids/node.h"

namespace crossjoin::kmedoids {

// Positions are those of the list of candidates that it is given.
class Relaxation {
 public:
  // The candidates can supply k medoids, at least one from each group.
  void Solve(absl::Span<const Candidate> candidates, uint32_t groups, uint32_t k,
             absl::Span<const double> savings, const Blocked& prices);

  // As computed; it steers the ascent.
  double value() const { return value_; }

  // The value less all that rounding can have added, here and in the savings.
  double bound() const { return value_ - error_; }

  const std::vector<uint32_t>& chosen() const { return chosen_; }

  // What the bound gains among the sets that include this candidate.
  double PenaltyFor(const Candidate& candidate, double saving) const;

  // What it gains among the sets without this candidate, which is chosen and in no group.
  double PenaltyWithout(double saving) const { return saving - best_left_out_; }

 private:
  std::vector<uint32_t> chosen_;  // each group's best, then the best of the rest
  std::vector<double> group_savings_;
  std::vector<uint32_t> rest_;
  double worst_free_ = 0;  // the least saving chosen that no group needs
  double best_left_out_ = 0;
  double value_ = 0;
  double error_ = 0;
};

}  // namespace crossjoin::kmedoids
