#include "kernels/optimize/kmedoids/node.h"

#include <algorithm>
#include <cmath>

#include "kernels/optimize/state_codec.h"

namespace crossjoin::kmedoids {

Node Node::Root(size_t candidates, const Wanted& wanted) {
  Node root;
  for (uint32_t id = 0; id < candidates; ++id) root.candidates.push_back({id});
  for (const uint32_t id : wanted.required) root.candidates[id].group = root.groups++;
  return root;
}

std::vector<uint32_t> Node::GroupSizes() const {
  std::vector<uint32_t> sizes(groups);
  for (const Candidate& candidate : candidates) {
    if (candidate.group != kNoGroup) ++sizes[candidate.group];
  }
  return sizes;
}

bool Node::Feasible(uint32_t k) const {
  const std::vector<uint32_t> sizes = GroupSizes();
  return groups <= k && k <= candidates.size() && std::count(sizes.begin(), sizes.end(), 0) == 0;
}

Subtree Node::Pack() const {
  double unit = 1e-300;
  for (const double price : prices) unit = std::max(unit, price);
  std::vector<float> shares;
  shares.reserve(prices.size());
  for (const double price : prices) shares.push_back(static_cast<float>(price / unit));
  return {bound, StateWriter()
                     .Put(groups)
                     .Put(depth)
                     .Put(rounds)
                     .Put(shortlist)
                     .Put(pace)
                     .Put(candidates)
                     .Put(unit)
                     .Put(shares)
                     .Finish()};
}

absl::StatusOr<Node> Node::Unpack(const Subtree& subtree, const Costs& costs,
                                  const Wanted& wanted) {
  if (subtree.state.empty()) return Root(costs.candidates(), wanted);
  Node node{subtree.bound};
  double unit = 0;
  std::vector<float> shares;
  StateReader reader(subtree.state);
  reader.Get(node.groups)
      .Get(node.depth)
      .Get(node.rounds)
      .Get(node.shortlist)
      .Get(node.pace)
      .Get(node.candidates)
      .Get(unit)
      .Get(shares);
  bool valid = reader.complete() && node.groups <= wanted.k && node.bound >= 0 && node.pace >= 0 &&
               node.pace <= kFastestPace && (shares.empty() || shares.size() == costs.points());
  int64_t last = -1;
  for (const auto [id, group] : node.candidates) {
    valid =
        valid && id > last && id < costs.candidates() && (group == kNoGroup || group < node.groups);
    last = id;
  }
  for (const float share : shares) {
    node.prices.push_back(share * unit);
    valid = valid && std::isfinite(node.prices.back()) && node.prices.back() >= 0;
  }
  if (!valid) return ForeignShard();
  return node;
}

}  // namespace crossjoin::kmedoids
