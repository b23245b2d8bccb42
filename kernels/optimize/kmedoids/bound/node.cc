#include "kernels/optimize/kmedoids/bound/node.h"

#include <algorithm>
#include <cmath>

namespace crossjoin::kmedoids {
namespace {

bool IsPrice(double value) { return value >= 0 && AreSane({value}); }

}  // namespace

bool AreSane(absl::Span<const double> values) {
  return std::all_of(values.begin(), values.end(), [](double x) { return std::abs(x) < 1e300; });
}

Node Node::Root(const Instance& instance) {
  Node root;
  root.candidates.reserve(instance.costs.candidates());
  for (uint32_t id = 0; id < instance.costs.candidates(); ++id) root.candidates.push_back({id});
  for (const uint32_t id : instance.required) root.candidates[id] = {id, true, 1};
  if (instance.openings.empty()) root.bound = 0;
  return root;
}

std::vector<uint32_t> Node::Ids() const {
  std::vector<uint32_t> ids;
  ids.reserve(candidates.size());
  for (const Candidate& candidate : candidates) ids.push_back(candidate.id);
  return ids;
}

std::vector<uint32_t> Node::IdsAt(absl::Span<const uint32_t> positions) const {
  std::vector<uint32_t> ids;
  ids.reserve(positions.size());
  for (const uint32_t j : positions) ids.push_back(candidates[j].id);
  return ids;
}

std::pair<std::vector<uint32_t>, std::vector<double>> Node::Support(double least_share) const {
  std::pair<std::vector<uint32_t>, std::vector<double>> support;
  for (const auto& [id, fixed, share] : candidates) {
    if (!fixed && share < least_share) continue;
    support.first.push_back(id);
    support.second.push_back(fixed ? 1 : share);
  }
  return support;
}

uint32_t Node::Find(uint32_t id) const {
  const auto found = std::partition_point(candidates.begin(), candidates.end(),
                                          [&](const Candidate& c) { return c.id < id; });
  return found != candidates.end() && found->id == id ? found - candidates.begin() : kNobody;
}

size_t Node::TypicalCount(CountRange count) const {
  double shares = 0;
  for (size_t j = 0; j < candidates.size() && count.fewest < count.most; ++j) {
    shares += candidates[j].share;
  }
  return std::max<size_t>(1, std::clamp<size_t>(std::lround(shares), count.fewest, count.most));
}

bool Node::Propagate(CountRange count) {
  for (Region& region : regions) {
    std::erase_if(region.members, [&](uint32_t id) { return Find(id) == kNobody; });
    if (region.members.empty()) return false;
    if (region.members.size() == 1) candidates[Find(region.members[0])].fixed = true;
  }
  std::erase_if(regions, [&](const Region& region) {
    return std::any_of(region.members.begin(), region.members.end(),
                       [&](uint32_t id) { return candidates[Find(id)].fixed; });
  });
  const size_t fixed = std::count_if(candidates.begin(), candidates.end(),
                                     [](const Candidate& c) { return c.fixed; });
  return fixed + (regions.empty() ? 0 : 1) <= count.most && candidates.size() >= count.fewest;
}

// Most candidates have no share, so those that have one are listed apart.
void Node::Write(StateWriter& writer) const {
  std::vector<uint32_t> fixed;
  std::vector<uint32_t> sharing;
  std::vector<double> shares;
  for (uint32_t j = 0; j < candidates.size(); ++j) {
    if (candidates[j].fixed) fixed.push_back(j);
    if (candidates[j].share == 0) continue;
    sharing.push_back(j);
    shares.push_back(candidates[j].share);
  }
  writer.Put(bound).Put(pulse).Put(Ids()).Put(fixed).Put(sharing).Put(shares).Put(prices);
  writer.Put<uint64_t>(regions.size());
  for (const Region& region : regions) writer.Put(region.members).Put(region.price);
}

absl::StatusOr<Node> Node::Read(StateReader& reader, size_t points, size_t candidates) {
  Node node;
  std::vector<uint32_t> ids;
  std::vector<uint32_t> fixed;
  std::vector<uint32_t> sharing;
  std::vector<double> shares;
  uint64_t regions = 0;
  reader.Get(node.bound).Get(node.pulse).Get(ids).Get(fixed).Get(sharing).Get(shares);
  reader.Get(node.prices).Get(regions);
  while (reader.ok() && node.regions.size() < regions) {
    Region& region = node.regions.emplace_back();
    reader.Get(region.members).Get(region.price);
    if (!AscendsBelow(region.members, candidates) || !IsPrice(region.price)) {
      return ForeignShard();
    }
  }
  const Pulse& pulse = node.pulse;
  if (!reader.ok() || std::isnan(node.bound) || !AscendsBelow(ids, candidates) ||
      !AscendsBelow(fixed, ids.size()) || !AscendsBelow(sharing, ids.size()) ||
      shares.size() != sharing.size() ||
      !std::all_of(shares.begin(), shares.end(), [](double y) { return y >= 0 && y <= 1; }) ||
      (!node.prices.empty() && node.prices.size() != points) ||
      !std::all_of(node.prices.begin(), node.prices.end(), IsPrice) || !IsPrice(pulse.scale) ||
      !(pulse.boost > 0 && pulse.boost < 1e3) ||
      !AreSane({pulse.threshold, pulse.climbed, pulse.estimate})) {
    return ForeignShard();
  }
  node.candidates.reserve(ids.size());
  for (const uint32_t id : ids) node.candidates.push_back({id});
  for (const uint32_t j : fixed) node.candidates[j].fixed = true;
  for (size_t at = 0; at < sharing.size(); ++at) node.candidates[sharing[at]].share = shares[at];
  return node;
}

}  // namespace crossjoin::kmedoids
