// The partial subsets that thinning leaves, after some of a plan's flips. Not thread-safe.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "kernels/optimize/knapsack/plan.h"
#include "kernels/optimize/problem.h"

namespace crossjoin::knapsack {

class Frontier {
 public:
  struct State {
    Totals totals;
    uint32_t trail;  // its last flip; 0 for none
  };

  // The base alone. `plan` outlives it.
  explicit Frontier(const Plan& plan) : plan_(&plan), states_{{plan.base_totals(), 0}} {}

  size_t step() const { return step_; }
  const std::vector<State>& states() const { return states_; }
  size_t trail_size() const { return trail_.size(); }

  // One step of the recursion: the frontier times (leave + flip), thinned. With `by_count`, only
  // subsets of one size compete. A state stays if `keep`, which is called once each is complete.
  void Advance(bool by_count, absl::FunctionRef<bool(const State&)> keep);

  // The items of a state, ascending.
  std::vector<uint32_t> Items(uint32_t trail) const;

  // States [first, end), with only the flips that they need.
  std::string Pack(size_t first, size_t end) const;
  static absl::StatusOr<Frontier> Unpack(const Plan& plan, const std::string& state, bool by_count);

 private:
  struct Link {
    uint32_t step;
    uint32_t before;
  };

  const Plan* plan_;
  uint32_t step_ = 0;
  std::vector<State> states_;  // by ascending weight, within each count if they are apart
  std::vector<State> spare_;
  std::vector<Link> trail_ = {{}};
};

}  // namespace crossjoin::knapsack
