#include "kernels/optimize/knapsack/frontier.h"

#include <algorithm>

#include "kernels/optimize/state_codec.h"

namespace crossjoin::knapsack {
namespace {

bool Precedes(const Totals& a, const Totals& b, bool by_count) {
  if (by_count && a.count != b.count) return a.count < b.count;
  return a.weight != b.weight ? a.weight < b.weight : a.value > b.value;
}

}  // namespace

void Frontier::Advance(bool by_count, absl::FunctionRef<bool(const State&)> keep) {
  const Totals change = plan_->flips()[step_++].change;
  std::swap(states_, spare_);
  states_.clear();
  Totals last{0, -kBeyondSums, -1};
  for (auto left = spare_.begin(), flipped = left;
       left != spare_.end() || flipped != spare_.end();) {
    const bool flip =
        flipped != spare_.end() &&
        (left == spare_.end() || Precedes(flipped->totals + change, left->totals, by_count));
    State state = flip ? *flipped++ : *left++;
    if (flip) state.totals = state.totals + change;
    if (state.totals.value <= last.value && (!by_count || state.totals.count == last.count)) {
      continue;
    }
    last = state.totals;
    if (flip) {
      trail_.push_back({step_ - 1, state.trail});
      state.trail = trail_.size() - 1;
    }
    if (keep(state)) states_.push_back(state);
  }
}

std::vector<uint32_t> Frontier::Items(uint32_t trail) const {
  std::vector<bool> chosen = plan_->base();
  for (; trail != 0; trail = trail_[trail].before) {
    chosen[plan_->flips()[trail_[trail].step].item].flip();
  }
  std::vector<uint32_t> items;
  for (uint32_t item = 0; item < chosen.size(); ++item) {
    if (chosen[item]) items.push_back(item);
  }
  return items;
}

std::string Frontier::Pack(size_t first, size_t end) const {
  std::vector<uint32_t> renumbered(trail_.size());
  for (size_t i = first; i < end; ++i) {
    for (uint32_t at = states_[i].trail; at != 0 && renumbered[at] == 0; at = trail_[at].before) {
      renumbered[at] = 1;
    }
  }
  std::vector<Link> links(1);
  for (size_t at = 1; at < trail_.size(); ++at) {
    if (renumbered[at] == 0) continue;
    renumbered[at] = links.size();
    links.push_back({trail_[at].step, renumbered[trail_[at].before]});
  }
  std::vector<uint32_t> ends;
  for (size_t i = first; i < end; ++i) ends.push_back(renumbered[states_[i].trail]);
  return StateWriter().Put(step_).Put(links).Put(ends).Finish();
}

absl::StatusOr<Frontier> Frontier::Unpack(const Plan& plan, const std::string& state,
                                          bool by_count) {
  Frontier frontier(plan);
  if (state.empty()) return frontier;
  std::vector<uint32_t> ends;
  if (!StateReader(state).Get(frontier.step_).Get(frontier.trail_).Get(ends).complete() ||
      frontier.trail_.empty() || frontier.step_ > plan.flips().size()) {
    return ForeignShard();
  }
  std::vector<Totals> totals = {plan.base_totals()};
  for (size_t at = 1; at < frontier.trail_.size(); ++at) {
    const auto [step, before] = frontier.trail_[at];
    if (step >= frontier.step_ || before >= at ||
        (before != 0 && frontier.trail_[before].step >= step)) {
      return ForeignShard();
    }
    totals.push_back(totals[before] + plan.flips()[step].change);
  }
  frontier.states_.clear();
  for (const uint32_t end : ends) {
    if (end >= totals.size() || (!frontier.states_.empty() &&
                                 Precedes(totals[end], frontier.states_.back().totals, by_count))) {
      return ForeignShard();
    }
    frontier.states_.push_back({totals[end], end});
  }
  return frontier;
}

}  // namespace crossjoin::knapsack
