#include "kernels/optimize/kmedoids/branching.h"

#include <algorithm>
#include <utility>

namespace crossjoin::kmedoids {
namespace {

// How far into its shell a ball reaches. A tight ball makes the child that must use it much
// narrower, which measures better than an even split.
constexpr double kIntoShell = 0.15;

// A candidate that the relaxation uses.
struct Used {
  Candidate candidate;
  double share;
  Column column;
};

// The candidates of one group, or of none, that serve `point` for at most `radius`.
struct Region {
  size_t point = 0;
  double radius = 0;
  uint32_t group = kNoGroup;
  double score = 0;
};

// The ball around `point` that holds about half a medoid and has a wide empty shell around it:
// whichever way the branch goes, that share must cross the shell.
Region BestBall(size_t point, const std::vector<Used>& used) {
  std::vector<std::pair<double, const Used*>> by_cost;
  by_cost.reserve(used.size());
  for (const Used& each : used) by_cost.emplace_back((*each.column)[point], &each);
  std::sort(by_cost.begin(), by_cost.end());
  Region best{point, 0, by_cost.front().second->candidate.group};
  double inside = 0;
  for (size_t i = 0; i + 1 < by_cost.size() && inside < 1; ++i) {
    if (by_cost[i].second->candidate.group != best.group) break;
    inside += by_cost[i].second->share;
    const double shell = by_cost[i + 1].first - by_cost[i].first;
    const double doubt = std::max(0.0, inside * (1 - inside));
    const double score = doubt * doubt * shell;
    if (score > best.score) {
      best.score = score;
      best.radius = by_cost[i].first + shell * kIntoShell;
    }
  }
  return best;
}

// Marks the positions in the node of the best region's candidates; perhaps none.
std::vector<bool> ChooseRegion(const Node& node, const ColumnCache& columns, const Ascent& ascent) {
  std::vector<Used> used;
  for (const Candidate& candidate : node.candidates) {
    const double share = ascent.share(candidate.id);
    if (share > 0.005) used.push_back({candidate, share, columns.Get(candidate.id)});
  }
  // Balls are centred on the points nearest to the undecided candidates.
  const Costs& costs = columns.costs();
  Region best;
  for (const Used& centre : used) {
    if (centre.share > 0.98) continue;
    const double* column = centre.column->data();
    const size_t point = std::min_element(column, column + costs.points()) - column;
    Region ball = BestBall(point, used);
    if (ball.score > 0) ball.score /= costs.weight(point);
    if (ball.score > best.score) best = ball;
  }
  std::vector<bool> inside(node.candidates.size());
  for (size_t j = 0; j < inside.size() && best.score > 0; ++j) {
    const auto [id, group] = node.candidates[j];
    inside[j] = group == best.group && costs.At(best.point, id) <= best.radius;
  }
  return inside;
}

}  // namespace

std::array<Node, 2> Branch(const Node& node, const ColumnCache& columns, const Ascent& ascent) {
  const std::vector<uint32_t> sizes = node.GroupSizes();
  std::vector<bool> inside = ChooseRegion(node, columns, ascent);
  size_t member = std::find(inside.begin(), inside.end(), true) - inside.begin();
  const auto is_whole_group = [&](size_t j, size_t size) {
    return node.candidates[j].group != kNoGroup && sizes[node.candidates[j].group] == size;
  };
  if (member == inside.size() ||
      is_whole_group(member, std::count(inside.begin(), inside.end(), true))) {
    // The relaxation shows no doubt, so take the candidate that it likes best.
    double most = -1;
    for (size_t j = 0; j < inside.size(); ++j) {
      const double share = ascent.share(node.candidates[j].id);
      if (!is_whole_group(j, 1) && share > most) {
        most = share;
        member = j;
      }
    }
    inside.assign(inside.size(), false);
    inside[member] = true;
  }

  std::array<Node, 2> children = {node, node};
  auto& [with, without] = children;
  const uint32_t old_group = node.candidates[member].group;
  const uint32_t group = old_group == kNoGroup ? with.groups++ : old_group;
  without.candidates.clear();
  for (size_t j = 0; j < inside.size(); ++j) {
    if (!inside[j]) without.candidates.push_back(node.candidates[j]);
    if (node.candidates[j].group == old_group) {
      with.candidates[j].group = inside[j] ? group : kNoGroup;
    }
  }
  for (Node& child : children) {
    ++child.depth;
    child.rounds = 0;
    child.pace = 0;
  }
  return children;
}

}  // namespace crossjoin::kmedoids
