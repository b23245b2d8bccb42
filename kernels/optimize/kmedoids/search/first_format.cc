#include "kernels/optimize/kmedoids/search/first_format.h"

#include <cmath>

namespace crossjoin::kmedoids {

// The state lists the candidates that are left, each in at most one of some numbered groups. A
// group must supply a medoid, so it is a region. Prices are fractions of a unit.
absl::StatusOr<Node> ReadFirstFormat(const Subtree& subtree, const Instance& instance) {
  struct Member {
    uint32_t id;
    uint32_t group;
  };
  Node node{subtree.bound};
  uint32_t groups = 0;
  uint32_t unused_count = 0;
  double unused_pace = 0;
  std::vector<Member> members;
  double unit = 0;
  std::vector<float> fractions;
  StateReader reader(subtree.state);
  reader.Get(groups).Get(node.pulse.depth).Get(unused_count).Get(unused_count).Get(unused_pace);
  reader.Get(members).Get(unit).Get(fractions);
  if (!reader.complete() || groups > instance.count.most + 1 || !(node.bound >= 0) ||
      (!fractions.empty() && fractions.size() != instance.costs.points())) {
    return ForeignShard();
  }
  node.regions.resize(groups);
  for (const auto [id, group] : members) {
    if (group != kNobody && group >= groups) return ForeignShard();
    node.candidates.push_back({id});
    if (group != kNobody) node.regions[group].members.push_back(id);
  }
  if (!AscendsBelow(node.Ids(), instance.costs.candidates())) return ForeignShard();
  for (const float fraction : fractions) {
    node.prices.push_back(fraction * unit);
    if (!(node.prices.back() >= 0 && node.prices.back() < 1e300)) return ForeignShard();
  }
  return node;
}

}  // namespace crossjoin::kmedoids
