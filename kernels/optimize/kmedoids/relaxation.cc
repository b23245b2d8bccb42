#include "kernels/optimize/kmedoids/relaxation.h"

#include <algorithm>
#include <limits>

namespace crossjoin::kmedoids {

void Relaxation::Solve(absl::Span<const Candidate> candidates, uint32_t groups, uint32_t k,
                       absl::Span<const double> savings, const Blocked& prices) {
  chosen_.assign(groups, 0);
  group_savings_.assign(groups, -1);
  for (uint32_t j = 0; j < candidates.size(); ++j) {
    const uint32_t group = candidates[j].group;
    if (group != kNoGroup && savings[j] > group_savings_[group]) {
      group_savings_[group] = savings[j];
      chosen_[group] = j;
    }
  }
  rest_.clear();
  for (uint32_t j = 0; j < candidates.size(); ++j) {
    if (candidates[j].group == kNoGroup || chosen_[candidates[j].group] != j) rest_.push_back(j);
  }
  const size_t free = k - groups;
  best_left_out_ = -kInfinity;
  if (free < rest_.size()) {
    std::nth_element(rest_.begin(), rest_.begin() + free, rest_.end(), [&](uint32_t a, uint32_t b) {
      return savings[a] != savings[b] ? savings[a] > savings[b] : a < b;
    });
    best_left_out_ = savings[rest_[free]];
  }
  worst_free_ = kInfinity;
  for (size_t i = 0; i < free; ++i) {
    chosen_.push_back(rest_[i]);
    worst_free_ = std::min(worst_free_, savings[rest_[i]]);
  }

  const double paid = SumOver(prices.size(), [&](size_t i) { return prices[i]; });
  double saved = 0;
  for (const uint32_t j : chosen_) saved += savings[j];
  value_ = paid - saved;
  // Both sums have terms of one sign, and no term passes through more roundings than this. Using
  // epsilon, twice the unit roundoff, leaves as much again for a penalty.
  const auto roundings = static_cast<double>(prices.blocks() + kPointBlock + k + 8);
  error_ = roundings * std::numeric_limits<double>::epsilon() * (paid + saved);
}

double Relaxation::PenaltyFor(const Candidate& candidate, double saving) const {
  const double displaced = candidate.group == kNoGroup
                               ? worst_free_
                               : std::min(worst_free_, group_savings_[candidate.group]);
  return std::max(0.0, displaced - saving);
}

}  // namespace crossjoin::kmedoids
